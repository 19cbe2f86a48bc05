package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.tenant.CallScope;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;

/** A cache whose reads and writes can go through the engine. */
public interface ProtectedCache extends Cache {
  /**
   * The protection of a cache, if it has any.
   *
   * <p>This looks through Spring's transaction-aware decorator, since protected writes wait for the
   * transaction themselves. Any other decorator may change keys or values, so it is not bypassed.
   */
  static Optional<ProtectedCache> protect(Cache cache) {
    if (cache instanceof ProtectedCache own) {
      return Optional.of(own);
    }
    return cache.getClass() == TransactionAwareCacheDecorator.class
        ? protect(((TransactionAwareCacheDecorator) cache).getTargetCache())
        : Optional.empty();
  }

  /** Whether every one of the caches has protection. */
  static boolean canProtectAll(List<Cache> caches) {
    for (int i = 0; i < caches.size(); i++) {
      if (protect(caches.get(i)).isEmpty()) {
        return false;
      }
    }
    return true;
  }

  CacheParts parts();

  /** Reads this thread's tenant. */
  CallScope scope();

  /**
   * The engine's name for an application's key.
   *
   * @throws RefusedKeyException if the key has no stable form
   */
  Key keyOf(CallScope scope, @Nullable Object key);

  /** Notes the policy under which an annotated method reads this cache. */
  void usedBy(String method, Policy policy);

  /** The policy of each annotated method that reads this cache, by the method's name. */
  Map<String, Policy> methodPolicies();
}
