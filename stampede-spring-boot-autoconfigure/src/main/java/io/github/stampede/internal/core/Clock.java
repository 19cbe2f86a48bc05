package io.github.stampede.internal.core;

/** A node's monotonic clock. No wall clock plays a part in the cache. */
@FunctionalInterface
public interface Clock {
  /**
   * Nanoseconds from an arbitrary origin, to be compared by difference. Events are ordered by this
   * clock, and equal readings are treated as unordered, so a fake clock should advance at every
   * reading.
   */
  long nanos();
}
