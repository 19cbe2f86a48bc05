package io.github.stampede.proof.history;

import io.github.stampede.proof.history.Event.Scope;
import io.github.stampede.proof.history.Event.Served;
import io.github.stampede.proof.history.Event.Via;
import io.github.stampede.proof.history.KeyHistory.Load;
import io.github.stampede.proof.history.KeyHistory.Write;

/**
 * What "evict wins" loses beside an unprotected node. That node touches only the value's key: it
 * reads no tag, publishes nothing, and leaves fences, eviction times and stale copies as they are.
 */
final class UnprotectedLimits {
  private final KeyHistory history;
  private final Limits limits;

  UnprotectedLimits(KeyHistory history, Limits limits) {
    this.history = history;
    this.limits = limits;
  }

  /** Whether a call may get a load's value in spite of a later write. */
  boolean mayMiss(Write write, Load load, Served served) {
    if (!write.isUnprotected()) {
      return served.node() == Event.UNPROTECTED_NODE && write.began().scope() == Scope.TAG;
    }
    boolean afterSnapshotOnly = write.began().at() < load.start();
    boolean unseenByFence =
        write.began().at() < load.sentBy()
            && mayHaveVanished(write, Math.min(load.sentBy(), served.end()));
    boolean keptByTransaction =
        served.transaction() != Event.NONE && served.transaction() == load.began().transaction();
    return afterSnapshotOnly
        || keptByTransaction
        || unseenByFence
        || isCopy(write, load.end(), served);
  }

  /** Whether a call may get a put's value in spite of a later write. */
  boolean mayMiss(Write write, Write put, Served served) {
    return write.isUnprotected() && isCopy(write, put.began().at(), served);
  }

  /** A local copy lasts its own TTL. A stale copy stands in for an expired value that is absent. */
  private boolean isCopy(Write write, long madeAt, Served served) {
    boolean mayBeLocal = served.via() == Via.LOCAL_TIER || served.link() == Event.Link.CUT_OFF;
    if (limits.localTier() && mayBeLocal && served.start() - write.end() <= limits.localTtl()) {
      return true;
    }
    return served.node() != Event.UNPROTECTED_NODE
        && limits.staleWindow() > 0
        && hasExpired(madeAt, served.end())
        && mayHaveVanished(write, served.end());
  }

  /** Whether the write could have left the key empty by then, as if nothing had happened. */
  private boolean mayHaveVanished(Write write, long by) {
    return hasExpired(write.began().at(), by)
        || history.writes.stream()
            .takeWhile(other -> other.began().at() < by)
            .anyMatch(
                other ->
                    history.deletions.contains(other.began().id())
                        && other.end() > write.began().at());
  }

  private boolean hasExpired(long writtenAt, long by) {
    return by - writtenAt >= limits.shortestTtl() - limits.roundTrips();
  }
}
