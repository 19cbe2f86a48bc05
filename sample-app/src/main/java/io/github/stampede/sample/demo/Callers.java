package io.github.stampede.sample.demo;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * One side's own threads, like a web server's, and what its calls came to. Each call is counted
 * once: as waiting, answered or failed.
 */
final class Callers {
  static final int THREADS = 200;
  private static final int QUEUE = 10_000;
  private static final Logger log = LoggerFactory.getLogger(Callers.class);

  private final Side side;
  private final String key;
  private final ThreadPoolExecutor threads;
  private final long queriesBefore;
  private final Histogram recent = new Histogram(3);
  private final Histogram all = new Histogram(3);
  private final Map<Failure, Long> failures = new EnumMap<>(Failure.class);
  private final List<Second> seconds = new ArrayList<>();

  /** When each call that has not ended was due. No two calls are due at the same time. */
  private final Set<Long> waiting = new HashSet<>();

  private long answered;
  private long queries;
  private @Nullable String lastAnswer;

  Callers(String name, Side side, String key) {
    this.side = side;
    this.key = key;
    queriesBefore = side.queries();
    threads =
        new ThreadPoolExecutor(
            THREADS,
            THREADS,
            0,
            SECONDS,
            new LinkedBlockingQueue<>(QUEUE),
            new CustomizableThreadFactory(name + "-caller-"));
    threads.prestartAllCoreThreads();
  }

  /** Never blocks. Latency counts from when the call was due, so it includes any queueing. */
  synchronized void call(long dueNanos) {
    try {
      threads.execute(() -> read(dueNanos));
      waiting.add(dueNanos);
    } catch (RejectedExecutionException queueFull) {
      count(Failure.QUEUE_FULL);
    }
  }

  private void read(long dueNanos) {
    try {
      answer(dueNanos, side.read(key));
    } catch (RuntimeException exception) {
      fail(dueNanos, Failure.of(exception), exception);
    }
  }

  private synchronized void answer(long dueNanos, String answer) {
    if (end(dueNanos)) {
      answered++;
      lastAnswer = answer;
    }
  }

  private synchronized void fail(long dueNanos, Failure failure, RuntimeException exception) {
    if (end(dueNanos) && count(failure) == 1 && failure == Failure.UNEXPECTED) {
      log.warn("A call failed", exception);
    }
  }

  /** Records a call's latency. Returns false for a call that {@link #stop} has counted already. */
  private boolean end(long dueNanos) {
    if (!waiting.remove(dueNanos)) {
      return false;
    }
    recent.recordValue(NANOSECONDS.toMicros(System.nanoTime() - dueNanos));
    return true;
  }

  private long count(Failure failure) {
    return failures.merge(failure, 1L, Long::sum);
  }

  /** Closes a second, and returns the totals so far. */
  synchronized Tally endSecond() {
    long sent = side.queries() - queriesBefore;
    seconds.add(new Second(sent - queries, p99Millis(recent)));
    queries = sent;
    all.add(recent);
    recent.reset();
    return new Tally(
        queries,
        answered,
        failures.values().stream().mapToLong(Long::longValue).sum(),
        waiting.size(),
        failures.entrySet().stream()
            .map(entry -> new Tally.Failures(entry.getKey().reason(), entry.getValue()))
            .toList(),
        p99Millis(all),
        lastAnswer,
        List.copyOf(seconds));
  }

  private static @Nullable Double p99Millis(Histogram micros) {
    return micros.getTotalCount() == 0 ? null : micros.getValueAtPercentile(99) / 1000.0;
  }

  synchronized boolean isIdle() {
    return waiting.isEmpty();
  }

  /**
   * Counts the calls that still wait as failed, and returns the final totals. Then drops the calls
   * that are queued and interrupts the rest, whose queries from then on are no part of the run.
   */
  synchronized Tally stop() {
    for (long dueNanos : List.copyOf(waiting)) {
      end(dueNanos);
      count(Failure.UNFINISHED);
    }
    Tally last = endSecond();
    threads.shutdownNow();
    return last;
  }

  boolean hasStopped() {
    return threads.isTerminated();
  }
}
