package io.github.stampede.internal.store;

import java.time.Duration;

/** The answer to a {@link Claim}. */
public sealed interface Acquisition
    permits Grant, Acquisition.Changed, Acquisition.Busy, Acquisition.BackingOff {

  /** The entry is no longer the one that was seen. */
  record Changed() implements Acquisition {}

  /** Another load holds the lease, for this much longer unless it renews. */
  record Busy(Duration left) implements Acquisition {}

  /** The last load failed, and the origin is to be left alone for this much longer. */
  record BackingOff(Duration left) implements Acquisition {}
}
