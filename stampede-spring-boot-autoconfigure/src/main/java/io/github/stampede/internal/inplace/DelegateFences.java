package io.github.stampede.internal.inplace;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.write.WritePath;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.spring.cache.CacheParts;
import io.github.stampede.internal.store.DelegateClearTag;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/**
 * Lets an eviction stop the loads of a cache that stores its own values: on this node, and through
 * the store on all nodes if the cache is shared. A clear evicts a tag that stands for the cache.
 *
 * @param fleetWide whether the cache is shared, and its Redis has been seen to work
 */
record DelegateFences(
    CacheParts parts,
    DelegateMapping mapping,
    OpenFills fills,
    Store store,
    BooleanSupplier fleetWide) {
  /** What the engine is asked to load. */
  TypedKey leaseOf(Object key) {
    return new TypedKey(
        mapping.leaseOf(key),
        mapping.untyped(),
        fleetWide.getAsBoolean() ? List.of(cacheTag()) : List.of());
  }

  /** For a load that the cache runs itself. Only an eviction stops it: a put waits for its lock. */
  OpenFills.OpenFill openOwnLoad(Object key) {
    return fills.open(ownLoadOf(key));
  }

  /**
   * Notes the fleet's fence before a load. While the store fails, only this node's evictions count.
   *
   * @param life how long the fence lasts after the engine has stopped renewing it
   * @return tells whether no node has evicted the key since
   */
  BooleanSupplier noteFence(Key lease, Duration life) {
    if (!fleetWide.getAsBoolean()) {
      return () -> true;
    }
    LeaseRequest request =
        new LeaseRequest(parts.engine().environment().token(), life, LeaseRequest.Kind.FENCE, null);
    return store
        .acquire(lease, request)
        .thenCombine(
            store.touchTag(cacheTag(), life),
            (grant, token) -> unchanged(lease, (LoadGrant) grant, token, life))
        .exceptionally(failure -> () -> true)
        .join();
  }

  private BooleanSupplier unchanged(Key lease, LoadGrant grant, long token, Duration life) {
    return () ->
        store
            .renew(lease, grant.fenceOnly(), life)
            .thenCombine(store.tagToken(cacheTag()), (held, now) -> held && now == token)
            .exceptionally(failure -> true)
            .join();
  }

  /** To be called before the key is written. Some writers take a key for a pattern. */
  void stopLoadsOf(Object key) {
    boolean shared = fleetWide.getAsBoolean();
    if (key instanceof CharSequence text && text.toString().contains("*")) {
      stopAllLoads();
    } else if (shared || !fills.isEmpty()) {
      Key lease = mapping.leaseOf(key);
      if (fills.cancel(lease) || shared) {
        await(parts.engine().writes().evict(parts.cacheState(), lease));
      }
    }
  }

  /** To be called before the key is evicted. */
  void stopEveryLoadOf(Object key) {
    stopLoadsOf(key);
    if (!fills.isEmpty()) {
      fills.cancel(ownLoadOf(key));
    }
  }

  /** To be called before the cache is cleared. */
  void stopAllLoads() {
    List<Key> loading = fills.cancelAll(mapping.scopedName());
    parts.cacheState().events().cleared(mapping.scopedName());
    WritePath writes = parts.engine().writes();
    await(
        fleetWide.getAsBoolean()
            ? writes.evictTag(cacheTag())
            : writes.evictAll(parts.cacheState(), loading));
  }

  /**
   * If the store fails, the engine sends the eviction again. The cache reports its own failures.
   */
  private void await(CompletableFuture<WriteResult> eviction) {
    parts.manager().caller().await(parts.engine(), eviction, failure -> {}).join();
  }

  private Key ownLoadOf(Object key) {
    Key lease = mapping.leaseOf(key);
    return new Key(lease.cache(), lease.text() + " own");
  }

  private String cacheTag() {
    return DelegateClearTag.of(parts.cacheState().name());
  }
}
