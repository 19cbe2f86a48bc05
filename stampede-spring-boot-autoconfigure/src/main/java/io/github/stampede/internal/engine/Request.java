package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.Subject;
import org.jspecify.annotations.Nullable;

/**
 * All that a call asks for, except its subjects.
 *
 * @param policy the cache's policy, or the method's where its annotation differs
 * @param origin null only for a {@link Kind#PEEK} that cannot refresh
 * @param transaction the one that the caller is already in
 * @param nesting the loads that the caller is itself part of
 */
public record Request(
    Region region,
    Policy policy,
    Kind kind,
    @Nullable Origin origin,
    @Nullable Transaction transaction,
    Nesting nesting) {

  /** What to do about a hit and a miss. */
  public enum Kind {
    /** Serve a hit, and load a miss. */
    GET,
    /** Serve a hit, refreshing it if there is an origin, and answer a miss with nothing. */
    PEEK,
    /** Load whatever is stored, and store the result behind the fence, without the lease. */
    RELOAD,
    /** Load what is neither fresh nor being loaded, and answer the rest with nothing. */
    WARM
  }

  /** A plain get under the cache's own policy, outside any transaction. */
  public static Request get(Region region, Origin origin) {
    return new Request(region, region.policy(), Kind.GET, origin, null, Nesting.current());
  }

  /** A read that never loads. */
  public static Request peek(Region region, @Nullable Transaction transaction) {
    return new Request(region, region.policy(), Kind.PEEK, null, transaction, Nesting.NONE);
  }

  /**
   * Whether the cache is left out for a key: it is off, the caller is itself loading that key, or
   * the caller's transaction has written it.
   */
  public boolean bypasses(Subject subject) {
    return !region.isEnabled()
        || nesting.isLoading(subject.key())
        || (transaction != null && transaction.touches(subject.key(), subject.tags()));
  }

  public boolean inWritingTransaction() {
    return transaction != null && transaction.canWrite();
  }

  public Request detachedTo(Origin background) {
    return new Request(region, policy, kind, background, null, Nesting.NONE);
  }
}
