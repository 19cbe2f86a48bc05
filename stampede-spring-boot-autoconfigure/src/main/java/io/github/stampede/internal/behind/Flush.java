package io.github.stampede.internal.behind;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.github.stampede.internal.engine.Futures;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** One wait for the puts that were accepted before it began. Any node may be writing them. */
final class Flush {
  private static final long FIRST_POLL_NANOS = Duration.ofMillis(2).toNanos();
  private static final long LONGEST_POLL_NANOS = Duration.ofMillis(100).toNanos();

  private final Backlog backlog;
  private final WriterLoop loop;

  /** For each partition that has answered, its last version when it first did. */
  private final Map<Integer, Long> marks = new ConcurrentHashMap<>();

  private final Set<Integer> done = ConcurrentHashMap.newKeySet();

  Flush(Backlog backlog, WriterLoop loop) {
    this.backlog = backlog;
    this.loop = loop;
  }

  /**
   * Says whether those puts have all left the backlog.
   *
   * @param worthWaiting ends the wait early by turning false
   */
  boolean await(Duration timeout, BooleanSupplier worthWaiting) throws InterruptedException {
    long startedAt = System.nanoTime();
    long limit = NANOSECONDS.convert(timeout);
    for (long pause = FIRST_POLL_NANOS; ; pause = Math.min(LONGEST_POLL_NANOS, 2 * pause)) {
      Futures.all(IntStream.range(0, Backlog.PARTITIONS).mapToObj(this::poll).toList())
          .exceptionally(failure -> null)
          .join();
      if (done.size() == Backlog.PARTITIONS) {
        return true;
      }
      if (pause == FIRST_POLL_NANOS) {
        loop.retryNow();
      } else {
        loop.wake();
      }
      long left = limit - (System.nanoTime() - startedAt);
      if (left <= 0 || !worthWaiting.getAsBoolean()) {
        return false;
      }
      NANOSECONDS.sleep(Math.min(left, pause));
    }
  }

  private CompletableFuture<?> poll(int number) {
    if (done.contains(number)) {
      return CompletableFuture.completedFuture(null);
    }
    return (marks.containsKey(number) ? backlog.status(number) : backlog.flush(number))
        .thenAccept(
            status -> {
              if (!status.hasQueuedUpTo(marks.computeIfAbsent(number, n -> status.lastVersion()))) {
                done.add(number);
              }
            });
  }
}
