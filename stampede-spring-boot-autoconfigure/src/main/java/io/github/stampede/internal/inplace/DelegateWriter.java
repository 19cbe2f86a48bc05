package io.github.stampede.internal.inplace;

import io.github.stampede.internal.spring.cache.CacheWriter;
import io.github.stampede.internal.spring.caller.ApplicationBeans;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheErrorHandler;

/**
 * An annotation's writes through a cache's own interface. Failures go to the error handler, as in
 * Spring.
 */
record DelegateWriter(Cache cache, ApplicationBeans application) implements CacheWriter {
  @Override
  public CompletableFuture<Boolean> put(Object key, @Nullable Object value) {
    return write(
        () -> cache.put(key, value),
        (handler, e) -> handler.handleCachePutError(e, cache, key, value));
  }

  @Override
  public CompletableFuture<Boolean> evict(Object key) {
    return write(
        () -> cache.evict(key), (handler, e) -> handler.handleCacheEvictError(e, cache, key));
  }

  @Override
  public CompletableFuture<Boolean> evictNow(Object key) {
    return write(
        () -> cache.evictIfPresent(key),
        (handler, e) -> handler.handleCacheEvictError(e, cache, key));
  }

  @Override
  public CompletableFuture<Boolean> evictAll(Collection<?> keys) {
    return CompletableFuture.completedFuture(
        keys.stream().map(key -> evict(key).join()).reduce(true, Boolean::logicalAnd));
  }

  @Override
  public CompletableFuture<Boolean> clear() {
    return write(cache::clear, (handler, e) -> handler.handleCacheClearError(e, cache));
  }

  @Override
  public CompletableFuture<Boolean> clearNow() {
    return write(cache::invalidate, (handler, e) -> handler.handleCacheClearError(e, cache));
  }

  private CompletableFuture<Boolean> write(
      Runnable write, BiConsumer<CacheErrorHandler, RuntimeException> onFailure) {
    try {
      write.run();
      return CompletableFuture.completedFuture(true);
    } catch (RuntimeException e) {
      application.reportOrThrow(e, onFailure);
      return CompletableFuture.completedFuture(false);
    }
  }
}
