package io.github.stampede.sample.demo;

import static java.util.Collections.nCopies;

import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

/** What it cost when many callers asked for one cold key at the same moment. */
record Herd(long queries, long failed, Duration slowest) {
  static final int CALLERS = 200;
  static final Duration QUERY_TIME = Duration.ofMillis(100);

  static Herd release(Side side) throws InterruptedException {
    // Neither side should pay for connecting or for loading classes.
    String warmUp = "warm-up-" + UUID.randomUUID();
    side.read(warmUp);
    side.read(warmUp);

    String key = "herd-" + UUID.randomUUID();
    long queriesBefore = side.queries();
    // A barrier or a latch wakes its waiters one after another, which thins the herd on a busy
    // machine.
    CompletableFuture<Long> releasedAt = new CompletableFuture<>();
    AtomicInteger arrived = new AtomicInteger();
    Callable<String> caller =
        () -> {
          if (arrived.incrementAndGet() == CALLERS) {
            releasedAt.complete(System.nanoTime());
          }
          releasedAt.get();
          return side.read(key);
        };
    ExecutorService threads = Executors.newFixedThreadPool(CALLERS);
    try {
      List<Future<String>> calls = threads.invokeAll(nCopies(CALLERS, caller));
      Duration slowest = Duration.ofNanos(System.nanoTime() - releasedAt.join());
      return new Herd(side.queries() - queriesBefore, failures(calls), slowest);
    } finally {
      threads.shutdownNow();
    }
  }

  private static long failures(List<Future<String>> calls) throws InterruptedException {
    long failures = 0;
    for (Future<String> call : calls) {
      try {
        call.get();
      } catch (ExecutionException failure) {
        failures++;
      }
    }
    return failures;
  }
}
