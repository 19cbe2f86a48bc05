package io.github.stampede.internal.core;

/** A node's monotonic clock. The time of day counts only for a value's {@link ValueExpiry}. */
@FunctionalInterface
public interface Clock {
  /**
   * Nanoseconds from an arbitrary origin, to be compared by difference. Events are ordered by this
   * clock, and equal readings are treated as unordered, so a fake clock should advance at every
   * reading.
   */
  long nanos();

  /** The time of day. Unless a clock knows better, its origin counts as the epoch. */
  default long epochMillis() {
    return Math.floorDiv(nanos(), 1_000_000);
  }

  /** The earlier of two readings of {@link #nanos}. */
  static long earlier(long one, long other) {
    return one - other < 0 ? one : other;
  }
}
