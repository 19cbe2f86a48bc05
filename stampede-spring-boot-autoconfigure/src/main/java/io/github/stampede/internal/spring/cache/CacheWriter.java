package io.github.stampede.internal.spring.cache;

import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The puts and evictions of one cache, for one caller. If the cache is transaction-aware they wait
 * for the transaction's end. Each future says whether the write is known to have applied.
 */
public interface CacheWriter {
  CompletableFuture<Boolean> put(Object key, @Nullable Object value);

  CompletableFuture<Boolean> evict(Object key);

  /** Evicts at once, whatever the transaction. */
  CompletableFuture<Boolean> evictNow(Object key);

  CompletableFuture<Boolean> evictAll(Collection<?> keys);

  CompletableFuture<Boolean> clear();

  /** Clears at once, whatever the transaction. */
  CompletableFuture<Boolean> clearNow();

  /**
   * Whether an annotation can put the key. If not, the error handler decides whether the call
   * fails.
   */
  default boolean canPut(Object key, @Nullable Object value) {
    return true;
  }

  /** The keys that an annotation can evict. The error handler is told of the others. */
  default List<?> evictable(Collection<?> keys) {
    return List.copyOf(keys);
  }
}
