package io.github.stampede.benchmarks.app;

import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;

/** Nanoseconds since 1970: monotonic within a JVM, and comparable between those of one machine. */
public final class Moment {
  private static final long OFFSET = offset();

  private Moment() {}

  public static long now() {
    return System.nanoTime() + OFFSET;
  }

  public static long inMillis(long millis) {
    return now() + TimeUnit.MILLISECONDS.toNanos(millis);
  }

  public static long of(Instant instant) {
    return Duration.between(Instant.EPOCH, instant).toNanos();
  }

  public static void await(long moment) {
    for (long left = moment - now(); left > 0; left = moment - now()) {
      LockSupport.parkNanos(left);
    }
  }

  /** Time lost between the two readings can only lower a sample, so the highest is the truest. */
  private static long offset() {
    return LongStream.range(0, 100)
        .map(i -> of(Instant.now()) - System.nanoTime())
        .max()
        .orElseThrow();
  }
}
