package io.github.stampede.benchmarks.fleet;

import io.github.stampede.benchmarks.app.Application;
import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Span;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Makes calls from any thread, and checks and times them. */
final class Recording {
  private final Application application;
  private final Queue<Span> calls = new ConcurrentLinkedQueue<>();
  private final Queue<String> errors = new ConcurrentLinkedQueue<>();

  Recording(Application application) {
    this.application = application;
    application.source().takeLoads();
  }

  void call(long key, long dueAt) {
    try {
      if (application.catalog().find(key).id() != key) {
        errors.add("Another key's value was returned for " + key);
      }
    } catch (RuntimeException e) {
      errors.add(e.toString());
    }
    calls.add(new Span(dueAt, Moment.now()));
  }

  Calls result(long cpuNanos, long allocated) {
    return new Calls(
        List.copyOf(calls),
        application.source().takeLoads(),
        List.copyOf(errors),
        cpuNanos,
        allocated);
  }
}
