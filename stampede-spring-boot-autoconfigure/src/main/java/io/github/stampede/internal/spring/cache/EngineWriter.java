package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.audit.SameValue;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.engine.write.WritePath;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.spring.caller.ApplicationBeans;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.tenant.CallScope;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.dao.InvalidDataAccessResourceUsageException;

/** The puts and evictions of a cache whose values the engine stores. */
record EngineWriter(EngineCache cache, CallScope scope, Caller caller) implements CacheWriter {

  @Override
  public CompletableFuture<Boolean> put(Object key, @Nullable Object value) {
    return put(key, value, typedKeyOf(key));
  }

  /** The tags stand in for those that a method would take from its result. */
  CompletableFuture<Boolean> put(Object key, @Nullable Object value, List<String> tags) {
    TypedKey plain = typedKeyOf(key);
    return put(key, value, plain.withTags(TagMark.RESULT.addTo(scope.tags(tags), plain.key())));
  }

  private CompletableFuture<Boolean> put(Object key, @Nullable Object value, TypedKey typedKey) {
    CacheBacklog backlog = cache.backlogForPut();
    if (backlog != null) {
      return backlog.put(caller, scope, typedKey, key, EngineCache.unmarked(value));
    }
    List<Key> others = otherNames(key, typedKey.key());
    Loaded.Value timed = timed(key, value);
    TransactionScope transaction = transaction();
    mapping().statistics().incPuts(cache.getName());
    return write(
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
    if (failure != null && mapping().keepsWritesExact()) {
      throw ApplicationBeans.translated(failure);
    } else if (failure != null) {
      putFailure(key, value).accept(failure);
    }
    return answer;
  }

  @Override
  public CompletableFuture<Boolean> evict(Object key) {
    return evict(namesOf(key), evictFailure(key));
  }

  @Override
  public CompletableFuture<Boolean> evictNow(Object key) {
    List<Key> names = namesOf(key);
    defer(evicting(names), evictFailure(key));
    return caller.await(
        engine(),
        alsoEvicting(names.subList(1, names.size()), writes().evict(cacheState(), names.get(0))),
        evictFailure(key));
  }

  /** Acts at once, whatever the transaction. */
  CompletableFuture<Boolean> evictIfEqual(Object key, @Nullable Object expected, Codec codec) {
    List<Key> names = namesOf(key);
    Key own = names.get(0);
    defer(later -> later.dropOwnValue(cacheState(), own), evictFailure(key));
    return caller.await(
        engine(),
        alsoEvicting(
            names.subList(1, names.size()),
            writes()
                .conditional()
                .evictIf(
                    cacheState(),
                    new TypedKey(own, codec),
                    value -> SameValue.mayBe(expected, value))),
        evictFailure(key));
  }

  /** Runs a refresh, and meanwhile evicts its keys' other names. */
  <T> CompletableFuture<T> evictingOtherNames(
      List<TypedKey> typedKeys,
      Function<TypedKey, Object> keys,
      Supplier<CompletableFuture<T>> refresh) {
    List<Key> others =
        typedKeys.stream()
            .flatMap(typedKey -> otherNames(keys.apply(typedKey), typedKey.key()).stream())
            .toList();
    Consumer<StoreException> onFailure = evictFailure(typedKeys.stream().map(keys).toList());
    if (others.isEmpty() || defer(evicting(others), onFailure)) {
      return refresh.get();
    }
    CompletableFuture<WriteResult> evicted = writes().evictAll(cacheState(), others);
    return refresh
        .get()
        .thenCompose(
            answer -> caller.await(engine(), evicted, onFailure).thenApply(done -> answer));
  }

  CompletableFuture<Boolean> expire(Object key) {
    List<Key> names = namesOf(key);
    List<Key> others = names.subList(1, names.size());
    return write(
        evicting(others).andThen(later -> later.expire(cacheState(), names.get(0))),
        () -> alsoEvicting(others, writes().conditional().expire(cacheState(), names.get(0))),
        evictFailure(key));
  }

  @Override
  public CompletableFuture<Boolean> evictAll(Collection<?> keys) {
    return evict(keys.stream().flatMap(key -> namesOf(key).stream()).toList(), evictFailure(keys));
  }

  @Override
  public CompletableFuture<Boolean> clear() {
    return write(this::clearLater, this::sendClear, this::clearFailed);
  }

  @Override
  public CompletableFuture<Boolean> clearNow() {
    defer(this::clearLater, this::clearFailed);
    return caller.await(engine(), sendClear(), this::clearFailed);
  }

  @Override
  public boolean canPut(Object key, @Nullable Object value) {
    return accepts(key, onPut(key, value));
  }

  @Override
  public List<?> evictable(Collection<?> keys) {
    return keys.stream().filter(key -> accepts(key, onEvict(key))).toList();
  }

  /** Counts an eviction, and gives the key's own name and then its others. */
  private List<Key> namesOf(Object key) {
    mapping().statistics().incDeletes(cache.getName());
    Key own = cache.keyOf(scope, key);
    return Stream.concat(Stream.of(own), otherNames(key, own).stream()).toList();
  }

  private List<Key> otherNames(Object key, Key own) {
    return mapping().otherNames(scope, key, own);
  }

  /** Leaves a write to the caller's transaction if the cache follows it, and otherwise sends it. */
  private CompletableFuture<Boolean> write(
      Consumer<CacheTransaction> later,
      Supplier<CompletableFuture<WriteResult>> now,
      Consumer<StoreException> onFailure) {
    return defer(later, onFailure)
        ? CompletableFuture.completedFuture(false)
        : caller.await(engine(), now.get(), onFailure);
  }

  private boolean defer(Consumer<CacheTransaction> later, Consumer<StoreException> onFailure) {
    TransactionScope transaction = transaction();
    return transaction != null
        && transaction.defer(
            engine(),
            mapping().keepsWritesExact()
                ? later.andThen(CacheTransaction::evictOnlyOnCommit)
                : later,
            onFailure);
  }

  /** The transaction that writes wait for. */
  @Nullable TransactionScope transaction() {
    return cache.isTransactionAware() ? caller.transaction() : null;
  }

  private CompletableFuture<Boolean> evict(List<Key> names, Consumer<StoreException> onFailure) {
    return write(evicting(names), () -> writes().evictAll(cacheState(), names), onFailure);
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
    return new TypedKey(cache.keyOf(scope, key), mapping().untyped());
  }

  private Loaded.Value timed(Object key, @Nullable Object value) {
    Loaded.Value timed =
        new ValueTtl(mapping(), cacheState().policy()).of(key, EngineCache.unmarked(value));
    return mapping().keepsWritesExact() ? timed.withoutJitter() : timed;
  }

  private Consumer<StoreException> putFailure(Object key, @Nullable Object value) {
    return failure -> caller.application().report(failure, onPut(key, value));
  }

  private Consumer<StoreException> evictFailure(Object key) {
    return failure -> caller.application().report(failure, onEvict(key));
  }

  private void clearFailed(StoreException failure) {
    BiConsumer<CacheErrorHandler, RuntimeException> call =
        (handler, e) -> handler.handleCacheClearError(e, cache);
    if (failure.isUnsupported()) {
      caller
          .application()
          .reportOrThrow(
              new InvalidDataAccessResourceUsageException(failure.getMessage(), failure), call);
    } else {
      caller.application().report(failure, call);
    }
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

  private CacheMapping mapping() {
    return cache.parts().mapping();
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
