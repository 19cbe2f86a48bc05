package io.github.stampede.internal.spring;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Region;
import io.github.stampede.internal.engine.Writes;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import io.github.stampede.internal.store.StoreException;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheErrorHandler;

/**
 * The puts and evictions of one cache. In a transaction they wait for its end. Each future says
 * whether the write is known to have applied.
 */
record Writer(EngineCache cache, Caller caller) {
  CompletableFuture<Boolean> put(Object key, @Nullable Object value) {
    Subject subject = cache.untypedSubject(key);
    TransactionScope transaction = caller.transaction();
    return support()
        .write(
            caller,
            later -> later.put(region(), subject, new Loaded.Value(value)),
            // A future may complete after the transaction that made its value has rolled back.
            () ->
                transaction != null && transaction.hasFailed()
                    ? writes().evict(region(), subject.key())
                    : writes().put(region(), subject, new Loaded.Value(value)),
            putFailure(key, value));
  }

  /** Returns the value that was there, if there was one. */
  Answer putIfAbsent(Object key, @Nullable Object value) {
    Subject subject = cache.untypedSubject(key);
    Answer answer = writes().putIfAbsent(region(), subject, new Loaded.Value(value)).join();
    StoreException failure = answer.storeFailure();
    if (failure != null) {
      putFailure(key, value).accept(failure);
    }
    return answer;
  }

  CompletableFuture<Boolean> evict(Object key) {
    Key name = cache.keyOf(key);
    return support()
        .write(
            caller,
            later -> later.evict(region(), name),
            () -> writes().evict(region(), name),
            evictFailure(key));
  }

  /** Evicts at once, and again when the transaction ends. */
  CompletableFuture<Boolean> evictNow(Object key) {
    Key name = cache.keyOf(key);
    support().defer(caller, later -> later.evict(region(), name), evictFailure(key));
    return caller.await(engine(), writes().evict(region(), name), evictFailure(key));
  }

  CompletableFuture<Boolean> evictAll(Collection<?> keys) {
    List<Key> names = keys.stream().map(cache::keyOf).toList();
    return support()
        .write(
            caller,
            later -> names.forEach(name -> later.evict(region(), name)),
            () -> writes().evictAll(region(), names),
            evictFailure(keys));
  }

  CompletableFuture<Boolean> clear() {
    return support()
        .write(
            caller,
            later -> later.clear(region().name()),
            () -> writes().clear(region().name()),
            this::clearFailed);
  }

  /** Clears at once, and again when the transaction ends. */
  CompletableFuture<Boolean> clearNow() {
    support().defer(caller, later -> later.clear(region().name()), this::clearFailed);
    return caller.await(engine(), writes().clear(region().name()), this::clearFailed);
  }

  private Consumer<StoreException> putFailure(Object key, @Nullable Object value) {
    return failure -> report(handler -> handler.handleCachePutError(failure, cache, key, value));
  }

  private Consumer<StoreException> evictFailure(Object key) {
    return failure -> report(handler -> handler.handleCacheEvictError(failure, cache, key));
  }

  private void clearFailed(StoreException failure) {
    report(handler -> handler.handleCacheClearError(failure, cache));
  }

  private void report(Consumer<CacheErrorHandler> failure) {
    caller.application().report(failure);
  }

  private SpringSupport support() {
    return cache.parts().support();
  }

  private Region region() {
    return cache.parts().region();
  }

  private Engine engine() {
    return cache.parts().engine();
  }

  private Writes writes() {
    return engine().writes();
  }
}
