package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.engine.write.SecretNames;
import io.github.stampede.internal.engine.write.WritePath;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.key.KeyText;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.tenant.CallScope;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheErrorHandler;

/**
 * The puts and evictions of one cache. In a transaction they wait for its end. Each future says
 * whether the write is known to have applied.
 */
public record CacheWriter(ProtectedCache cache, CallScope scope, Caller caller) {
  /** Reads this thread's tenant now, for writes to those caches that are ours from any thread. */
  public static List<Function<Caller, CacheWriter>> forThisTenant(List<Cache> caches) {
    List<Function<Caller, CacheWriter>> writers = new ArrayList<>();
    for (Cache cache : caches) {
      ProtectedCache.protect(cache)
          .ifPresent(
              ours -> {
                CallScope scope = ours.scope();
                writers.add(caller -> new CacheWriter(ours, scope, caller));
              });
    }
    return writers;
  }

  public CompletableFuture<Boolean> put(Object key, @Nullable Object value) {
    TypedKey typedKey = typedKeyOf(key);
    List<Key> others = otherNames(key, typedKey.key());
    Loaded.Value timed = timed(key, value);
    TransactionScope transaction = caller.transaction();
    return support()
        .write(
            caller,
            later -> {
              later.put(cacheState(), typedKey, timed);
              others.forEach(name -> later.evict(cacheState(), name));
            },
            // A future may complete after the transaction that made its value has rolled back.
            () ->
                alsoEvicting(
                    others,
                    transaction != null && transaction.hasFailed()
                        ? writes().evict(cacheState(), typedKey.key())
                        : writes().put(cacheState(), typedKey, timed)),
            putFailure(key, value));
  }

  /** Returns the value that was there, if there was one. */
  Answer putIfAbsent(Object key, @Nullable Object value) {
    TypedKey typedKey = typedKeyOf(key);
    Answer answer = writes().putIfAbsent(cacheState(), typedKey, timed(key, value)).join();
    StoreException failure = answer.storeFailure();
    if (failure != null) {
      putFailure(key, value).accept(failure);
    }
    return answer;
  }

  public CompletableFuture<Boolean> evict(Object key) {
    return evict(namesOf(key), evictFailure(key));
  }

  /** Evicts at once, and again when the transaction ends. */
  public CompletableFuture<Boolean> evictNow(Object key) {
    List<Key> names = namesOf(key);
    support().defer(caller, evicting(names), evictFailure(key));
    return caller.await(
        engine(),
        alsoEvicting(names.subList(1, names.size()), writes().evict(cacheState(), names.get(0))),
        evictFailure(key));
  }

  public CompletableFuture<Boolean> evictAll(Collection<?> keys) {
    return evict(keys.stream().flatMap(key -> namesOf(key).stream()).toList(), evictFailure(keys));
  }

  public CompletableFuture<Boolean> clear() {
    return support().write(caller, this::clearLater, this::sendClear, this::clearFailed);
  }

  /** Clears at once, and again when the transaction ends. */
  public CompletableFuture<Boolean> clearNow() {
    support().defer(caller, this::clearLater, this::clearFailed);
    return caller.await(engine(), sendClear(), this::clearFailed);
  }

  /**
   * Whether an annotation can put the key. If not, the error handler decides whether the call
   * fails.
   */
  public boolean canPut(Object key, @Nullable Object value) {
    return accepts(key, onPut(key, value));
  }

  /** The keys that an annotation can evict. The error handler is told of the others. */
  public List<?> evictable(Collection<?> keys) {
    return keys.stream().filter(key -> accepts(key, onEvict(key))).toList();
  }

  /** The key's own name, and then its others. */
  private List<Key> namesOf(Object key) {
    Key own = cache.keyOf(scope, key);
    return Stream.concat(Stream.of(own), otherNames(key, own).stream()).toList();
  }

  /** The other names under which some node may hold the entry. Each write evicts them. */
  private List<Key> otherNames(Object key, Key own) {
    KeyText.Former former = KeyText.former(key);
    if (former == null) {
      return scope.otherKeys(own);
    }
    Key plain = Key.of(own.cache(), former.text());
    Key name = former.secret() ? SecretNames.mark(plain) : plain;
    return Stream.of(scope.otherKeys(own), List.of(name), scope.otherKeys(name))
        .flatMap(List::stream)
        .toList();
  }

  private CompletableFuture<Boolean> evict(List<Key> names, Consumer<StoreException> onFailure) {
    return support()
        .write(caller, evicting(names), () -> writes().evictAll(cacheState(), names), onFailure);
  }

  private Consumer<CacheTransaction> evicting(List<Key> names) {
    return later -> names.forEach(name -> later.evict(cacheState(), name));
  }

  private CompletableFuture<WriteResult> alsoEvicting(
      List<Key> others, CompletableFuture<WriteResult> write) {
    return write.thenCombine(writes().evictAll(cacheState(), others), (own, other) -> own);
  }

  private void clearLater(CacheTransaction later) {
    later.clear(scope.cache(cache.getName()));
    scope.otherCaches(cache.getName()).forEach(later::clear);
  }

  private CompletableFuture<WriteResult> sendClear() {
    CompletableFuture<WriteResult> cleared = writes().clear(scope.cache(cache.getName()));
    for (String name : scope.otherCaches(cache.getName())) {
      cleared = cleared.thenCombine(writes().clear(name), (own, other) -> own);
    }
    return cleared;
  }

  private TypedKey typedKeyOf(Object key) {
    return new TypedKey(cache.keyOf(scope, key), cache.parts().codecs().untyped());
  }

  private Loaded.Value timed(Object key, @Nullable Object value) {
    return new ValueTtl(cache.parts().ttl(), cacheState().policy())
        .of(key, EngineCache.unmarked(value));
  }

  private Consumer<StoreException> putFailure(Object key, @Nullable Object value) {
    return failure -> caller.application().report(failure, onPut(key, value));
  }

  private Consumer<StoreException> evictFailure(Object key) {
    return failure -> caller.application().report(failure, onEvict(key));
  }

  private void clearFailed(StoreException failure) {
    caller.application().report(failure, (handler, e) -> handler.handleCacheClearError(e, cache));
  }

  private BiConsumer<CacheErrorHandler, RuntimeException> onPut(
      Object key, @Nullable Object value) {
    return (handler, failure) -> handler.handleCachePutError(failure, cache, key, value);
  }

  private BiConsumer<CacheErrorHandler, RuntimeException> onEvict(Object key) {
    return (handler, failure) -> handler.handleCacheEvictError(failure, cache, key);
  }

  private boolean accepts(Object key, BiConsumer<CacheErrorHandler, RuntimeException> report) {
    try {
      cache.keyOf(scope, key);
      return true;
    } catch (RefusedKeyException refused) {
      caller.application().reportOrThrow(refused, report);
      return false;
    }
  }

  private ManagerParts support() {
    return cache.parts().support();
  }

  private CacheState cacheState() {
    return cache.parts().cacheState();
  }

  private Engine engine() {
    return cache.parts().engine();
  }

  private WritePath writes() {
    return engine().writes();
  }
}
