package io.github.stampede.internal.store;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A request to load one key.
 *
 * @param token unique to the load
 * @param lease how long the lease and the fence last unless renewed
 * @param seen the stamp of the entry that made a load necessary, empty if there was none; null to
 *     load whatever the entry holds
 */
public record LeaseRequest(long token, Duration lease, Kind kind, byte @Nullable [] seen) {

  /** What a request wants, and what stops it. */
  public enum Kind {
    /** The lease, for a caller with nothing to serve. It ignores a backoff. */
    MISS,
    /** The lease, for a caller that has an older value. It respects a backoff. */
    REFRESH,
    /** Only the fence: the load runs whoever holds the lease. */
    FENCE
  }
}
