package io.github.stampede.internal.store;

import java.time.Duration;

/** The answer to a {@link LeaseRequest}. */
public sealed interface LeaseAnswer
    permits LoadGrant, LeaseAnswer.Changed, LeaseAnswer.Busy, LeaseAnswer.BackingOff {

  /** The entry is no longer the one that was seen. */
  record Changed() implements LeaseAnswer {}

  /** Another load holds the lease, for this much longer unless it renews. */
  record Busy(Duration left) implements LeaseAnswer {}

  /** The last load failed, and the origin is to be left alone for this much longer. */
  record BackingOff(Duration left) implements LeaseAnswer {}
}
