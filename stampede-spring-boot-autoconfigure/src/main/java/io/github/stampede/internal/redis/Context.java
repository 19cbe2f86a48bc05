package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.store.Notice;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;

/** What the parts of one running store share. */
record Context(
    Transport transport,
    ScheduledExecutorService loop,
    Stopwatch stopwatch,
    Clock clock,
    Journal journal,
    Consumer<Notice> listener) {

  void announce(Notice notice) {
    try {
      listener.accept(notice);
    } catch (RuntimeException e) {
      journal.bug(e);
    }
  }
}
