package io.github.stampede.sample.demo;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicLong;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** One side's own threads, like a web server's, and what its calls came to. */
final class Callers {
  static final int THREADS = 200;
  private static final int QUEUE = 10_000;

  private final Side side;
  private final String key;
  private final ThreadPoolExecutor threads;
  private final long queriesBefore;
  private final Recorder recent = new Recorder(3);
  private final Histogram all = new Histogram(3);
  private final AtomicLong answered = new AtomicLong();
  private final AtomicLong failed = new AtomicLong();
  private final List<Second> seconds = new ArrayList<>();
  private volatile @Nullable String lastAnswer;
  private volatile Tally tally = Tally.NONE;
  private long calls;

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
  void call(long dueNanos) {
    calls++;
    try {
      threads.execute(() -> read(dueNanos));
    } catch (RejectedExecutionException queueFull) {
      failed.incrementAndGet();
    }
  }

  private void read(long dueNanos) {
    try {
      lastAnswer = side.read(key);
      answered.incrementAndGet();
    } catch (RuntimeException failure) {
      failed.incrementAndGet();
    }
    recent.recordValue(NANOSECONDS.toMicros(System.nanoTime() - dueNanos));
  }

  /** Closes a second. Only the thread that makes the calls may do so. */
  void endSecond() {
    Histogram latencies = recent.getIntervalHistogram();
    all.add(latencies);
    long queries = side.queries() - queriesBefore;
    seconds.add(new Second(queries - tally.queries(), p99Millis(latencies)));
    long good = answered.get();
    long bad = failed.get();
    tally =
        new Tally(
            queries,
            good,
            bad,
            calls - good - bad,
            p99Millis(all),
            lastAnswer,
            List.copyOf(seconds));
  }

  private static @Nullable Double p99Millis(Histogram micros) {
    return micros.getTotalCount() == 0 ? null : micros.getValueAtPercentile(99) / 1000.0;
  }

  Tally tally() {
    return tally;
  }

  /** Drops the calls that are queued, and interrupts the rest. */
  void stop() {
    threads.shutdownNow();
  }

  boolean hasStopped() {
    return threads.isTerminated();
  }
}
