package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.write.CacheTransaction;
import org.jspecify.annotations.Nullable;

/**
 * All that a call asks for, except its typed keys.
 *
 * @param policy the cache's policy, or the method's where its annotation differs
 * @param origin null only for a {@link Kind#PEEK} that cannot refresh
 * @param transaction the one that the caller is already in
 * @param loadStack the loads that the caller is itself part of
 * @param hasUncommittedWrites whether the caller's database may differ from what this cache holds
 */
public record Request(
    CacheState cacheState,
    Policy policy,
    Kind kind,
    @Nullable Origin origin,
    @Nullable CacheTransaction transaction,
    LoadStack loadStack,
    boolean hasUncommittedWrites) {

  public Request(
      CacheState cacheState,
      Policy policy,
      Kind kind,
      @Nullable Origin origin,
      @Nullable CacheTransaction transaction,
      LoadStack loadStack) {
    this(cacheState, policy, kind, origin, transaction, loadStack, false);
  }

  /** What to do about a hit and a miss. */
  public enum Kind {
    /** Serve a hit, and load a miss. */
    GET,
    /** Serve a hit, refreshing it if there is an origin, and answer a miss with nothing. */
    PEEK,
    /** Load whatever is stored, and store the result behind the fence, without the lease. */
    RELOAD,
    /** Load whatever is stored, with the lease, and replace it on every node. */
    REFRESH,
    /** Load what is neither fresh nor being loaded, and answer the rest with nothing. */
    WARM
  }

  /** A plain get under the cache's own policy, outside any transaction. */
  public static Request get(CacheState cacheState, Origin origin) {
    return new Request(
        cacheState, cacheState.policy(), Kind.GET, origin, null, LoadStack.current());
  }

  /** A read that never loads. */
  public static Request peek(CacheState cacheState, @Nullable CacheTransaction transaction) {
    return new Request(
        cacheState, cacheState.policy(), Kind.PEEK, null, transaction, LoadStack.NONE);
  }

  /**
   * Whether the cache is left out for a key: it is off, the caller is itself loading that key or is
   * part of an audit, or the caller's transaction has written it.
   */
  public boolean bypasses(TypedKey typedKey) {
    return !cacheState.isEnabled()
        || RouteScope.isUnknown(typedKey.key().cache())
        || loadStack.isLoading(typedKey.key())
        || hasUncommittedWrites
        || isAudit()
        || (transaction != null && transaction.touches(typedKey.key(), typedKey.tags()));
  }

  /** A read with no origin is left alone, since the cache may be all that has its value. */
  public boolean isAudit() {
    return origin != null && loadStack.isAudit();
  }

  /** A request for what the origin has now, which stores nothing. */
  public Request auditing(Origin background) {
    return new Request(cacheState, policy, Kind.GET, background, null, LoadStack.AUDIT);
  }

  public boolean inWritingTransaction() {
    return transaction != null && transaction.canWrite();
  }

  public Request detachedTo(Origin background) {
    return new Request(cacheState, policy, kind, background, null, LoadStack.NONE);
  }
}
