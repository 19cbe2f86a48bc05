package io.github.stampede.internal.core;

/** A node's monotonic clock. No wall clock plays a part in the cache. */
@FunctionalInterface
public interface Clock {
  /**
   * Nanoseconds from an arbitrary origin, to be compared by difference. Events are ordered by this
   * clock and a tie counts as doubt, so a fake one should tick at every reading.
   */
  long nanos();
}
