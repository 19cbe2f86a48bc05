package io.github.stampede.internal.inplace;

import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Herds on caches that a test cannot name, since a resolver or a tenant chooses them. */
final class Herds {
  private static final int CALLERS_EACH = 5;

  private Herds() {}

  /** Holds the load until every caller is parked inside its call, and gives the answers. */
  static <T> List<T> run(OwnManagers app, List<Supplier<T>> calls) {
    int before = app.warehouse.loads();
    Runnable release = app.warehouse.hold();
    Set<Thread> callers = ConcurrentHashMap.newKeySet();
    List<CompletableFuture<T>> answers =
        calls.stream()
            .flatMap(
                call ->
                    IntStream.range(0, CALLERS_EACH)
                        .mapToObj(
                            i ->
                                OwnManagers.elsewhere(
                                    () -> {
                                      callers.add(Thread.currentThread());
                                      return call.get();
                                    })))
            .toList();
    try {
      OwnManagers.eventually(
          () ->
              answers.stream().anyMatch(CompletableFuture::isDone)
                  || (app.warehouse.loads() > before
                      && callers.size() == answers.size()
                      && callers.stream().allMatch(Herds::isParked)));
    } finally {
      app.warehouse.pass();
      release.run();
    }
    return answers.stream().map(CompletableFuture::join).toList();
  }

  private static boolean isParked(Thread thread) {
    return thread.getState() == Thread.State.WAITING
        || thread.getState() == Thread.State.TIMED_WAITING;
  }
}
