package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.tenant.CallScope;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.data.redis.cache.CacheStatisticsCollector;
import org.springframework.data.redis.cache.RedisCacheWriter.TtlFunction;

/** How one cache's keys and values become the engine's names and bytes. */
public interface CacheMapping {
  /** Reads this thread's tenant. */
  CallScope scope();

  /**
   * The engine's name for an application's key.
   *
   * @throws IllegalArgumentException if the key has no stable form
   */
  Key keyOf(CallScope scope, Object key);

  /** The other names under which some node may hold the entry. Each write evicts them. */
  default List<Key> otherNames(CallScope scope, Object key, Key own) {
    return List.of();
  }

  /** The codec for callers that declare no type. */
  Codec untyped();

  default Codec codecFor(ResolvableType type) {
    return untyped();
  }

  /** Gives each value its TTL; null if the policy alone does. */
  default @Nullable TtlFunction ttl() {
    return null;
  }

  /** Gives the expiry that a value has of its own; null if the cache has no such function. */
  default @Nullable Function<Object, @Nullable Object> expiry() {
    return null;
  }

  /**
   * Whether writes mean just what they do in Spring, since applications keep sessions, codes and
   * locks in their own caches. A put lasts for its whole TTL, a rollback evicts nothing, and only
   * Redis can grant a {@code putIfAbsent}.
   */
  default boolean keepsWritesExact() {
    return false;
  }

  /** Whether the scope is a key prefix that the application computes. */
  default boolean hasOwnPrefix() {
    return false;
  }

  /** The counts that the application's own cache would have kept. */
  default CacheStatisticsCollector statistics() {
    return CacheStatisticsCollector.none();
  }
}
