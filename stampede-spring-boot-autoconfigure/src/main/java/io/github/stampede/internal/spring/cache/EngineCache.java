package io.github.stampede.internal.spring.cache;

import io.github.stampede.StampedeCache;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Failures;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.spring.caller.ReturnAdapter;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import io.github.stampede.internal.tenant.CallScope;
import io.github.stampede.internal.warm.WarmingBatch;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.NullValue;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** Spring's {@link Cache}, over the engine. */
public final class EngineCache implements StampedeCache, ProtectedCache {
  private final CacheParts parts;
  private final CacheReader untyped;
  private final Map<Object, CacheReader> readers = new ConcurrentHashMap<>();
  private final EngineCache transactionAware;
  private final AtomicReference<@Nullable PendingPuts> pendingPuts = new AtomicReference<>();
  private volatile boolean hasHadPlainPut;

  /** A cache whose writes wait for the caller's transaction. */
  public EngineCache(CacheParts parts) {
    this(parts, null);
  }

  private EngineCache(CacheParts parts, @Nullable EngineCache transactionAware) {
    this.parts = parts;
    this.untyped = CacheReader.of(this, parts.mapping().untyped());
    this.transactionAware = transactionAware == null ? this : transactionAware;
  }

  /** A cache whose writes apply at once, as those of Spring's own caches do. */
  public static EngineCache writingAtOnce(CacheParts parts) {
    return new EngineCache(parts, new EngineCache(parts));
  }

  /**
   * The protection of a cache whose values the engine stores. Only such a cache has tags, batches
   * and asynchronous loads.
   */
  public static Optional<EngineCache> behind(Cache cache) {
    return ProtectedCache.of(cache) instanceof EngineCache engine
        ? Optional.of(engine)
        : Optional.empty();
  }

  @Override
  public CacheParts parts() {
    return parts;
  }

  @Override
  public ProtectedCache transactionAware() {
    return transactionAware;
  }

  /** Sends all later puts to a backlog, and says whether that is every put the cache has had. */
  public boolean writeBehind(CacheBacklog backlog) {
    pendingPuts.set(backlog);
    return !hasHadPlainPut;
  }

  /** Sets or removes what reads ask while the cache has no backlog, but may yet get one. */
  public void untilWritersStart(@Nullable PendingPuts early) {
    pendingPuts.updateAndGet(now -> now instanceof CacheBacklog ? now : early);
  }

  @Override
  public @Nullable PendingPuts pendingPuts() {
    return pendingPuts.get();
  }

  /** The backlog for a put that is about to be made; null if the cache has none. */
  @Nullable CacheBacklog backlogForPut() {
    if (!hasHadPlainPut && CacheBacklog.of(this) == null) {
      hasHadPlainPut = true;
    }
    return CacheBacklog.of(this);
  }

  @Override
  public long flush(Duration timeout) {
    Objects.requireNonNull(timeout, "A flush needs a timeout");
    CacheBacklog pending = CacheBacklog.of(this);
    return pending == null ? 0 : pending.flush(timeout);
  }

  boolean isTransactionAware() {
    return transactionAware.equals(this);
  }

  @Override
  public Map<Object, CacheReader> readers() {
    return readers;
  }

  @Override
  public CacheWriter writer(CallScope scope, Caller caller) {
    return new EngineWriter(this, scope, caller);
  }

  @Override
  public String getName() {
    return parts.cacheState().name();
  }

  @Override
  public Object getNativeCache() {
    return this;
  }

  @Override
  public @Nullable ValueWrapper get(Object key) {
    return wrapped(Failures.join(peek(caller(), untyped, key)));
  }

  @Override
  public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
    Class<?> expected = type == null ? Object.class : ClassUtils.resolvePrimitiveIfNecessary(type);
    Object value =
        Failures.join(peek(caller(), CacheReader.of(this, preferring(expected)), key)).value();
    if (value != null && !expected.isInstance(value)) {
      throw new IllegalStateException(
          "%s holds a %s for key '%s', and not the %s that was asked for"
              .formatted(this, value.getClass().getTypeName(), key, expected.getTypeName()));
    }
    return trusted(value);
  }

  @Override
  public <T> @Nullable T get(Object key, Callable<T> loader) {
    return load(untyped, key, List.of(), loader);
  }

  @Override
  public <T> @Nullable T get(Object key, Class<T> type, Callable<? extends @Nullable T> loader) {
    return get(key, type, List.of(), loader);
  }

  @Override
  public <T> @Nullable T get(
      Object key, ParameterizedTypeReference<T> type, Callable<? extends @Nullable T> loader) {
    return get(key, type, List.of(), loader);
  }

  @Override
  public <T> @Nullable T get(
      Object key, Class<T> type, Collection<String> tags, Callable<? extends @Nullable T> loader) {
    return load(readerOf(ResolvableType.forClass(type)), key, tags, loader);
  }

  @Override
  public <T> @Nullable T get(
      Object key,
      ParameterizedTypeReference<T> type,
      Collection<String> tags,
      Callable<? extends @Nullable T> loader) {
    return load(readerOf(ResolvableType.forType(type)), key, tags, loader);
  }

  @Override
  public <K, V> Map<K, V> getAll(
      Collection<? extends K> keys, Class<V> type, Function<Set<K>, Map<K, V>> loader) {
    return loadAll(readerOf(ResolvableType.forClass(type)), keys, loader);
  }

  @Override
  public <K, V> Map<K, V> getAll(
      Collection<? extends K> keys,
      ParameterizedTypeReference<V> type,
      Function<Set<K>, Map<K, V>> loader) {
    return loadAll(readerOf(ResolvableType.forType(type)), keys, loader);
  }

  @Override
  public <K, V> int warm(
      Collection<? extends K> keys, Class<V> type, Function<Set<K>, Map<K, V>> loader) {
    return WarmingBatch.warm(getName(), () -> getAll(keys, type, loader));
  }

  @Override
  public <K, V> int warm(
      Collection<? extends K> keys,
      ParameterizedTypeReference<V> type,
      Function<Set<K>, Map<K, V>> loader) {
    return WarmingBatch.warm(getName(), () -> getAll(keys, type, loader));
  }

  @Override
  public CompletableFuture<?> retrieve(Object key) {
    return async(caller -> peek(caller, untyped, key).thenApply(EngineCache::wrapped));
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
    CallScope scope = scope();
    if (!reachesWorkers(scope)) {
      return loader.get();
    }
    Loader origin = loaderOf(untyped, (caller, typedKeys) -> loaded(caller.valueOf(loader.get())));
    return async(
        caller -> {
          TypedKey typedKey = untyped.typedKey(keyOf(scope, key), List.of());
          return untyped
              .ask(caller, Request.Kind.GET, origin, typedKey, key)
              .thenApply(Answer::value);
        });
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    checkStorable(value);
    writer().put(key, value);
  }

  @Override
  public void put(Object key, @Nullable Object value, Collection<String> tags) {
    checkStorable(value);
    writer().put(key, value, TagNames.ofEntry(tags, this));
  }

  @Override
  public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    if (backlogForPut() != null) {
      throw new UnsupportedOperationException(
          this
              + " has a StampedeWriter, and cannot tell whether the database has a key. Use put, or get with a loader.");
    }
    if (value == null
        && parts.mapping().keepsWritesExact()
        && !parts.cacheState().policy().cacheNulls()) {
      return get(key);
    }
    checkStorable(value);
    EngineWriter writer = writer();
    TransactionScope transaction = writer.transaction();
    if (transaction == null || !transaction.isOpen()) {
      return wrapped(writer.putIfAbsent(key, value));
    }
    ValueWrapper existing = get(key);
    if (existing == null) {
      writer.put(key, value);
    }
    return existing;
  }

  @Override
  public void evict(Object key) {
    writer().evict(key);
  }

  @Override
  public boolean evictIfPresent(Object key) {
    return writer().evictNow(key).join();
  }

  @Override
  public boolean evictIfEqual(Object key, @Nullable Object expected) {
    Codec codec = expected == null ? untyped.codec() : preferring(expected.getClass());
    return writer().evictIfEqual(key, unmarked(expected), codec).join();
  }

  @Override
  public void expire(Object key) {
    writer().expire(key);
  }

  @Override
  public <T> @Nullable T refresh(
      Object key, Class<T> type, Callable<? extends @Nullable T> loader) {
    return RefreshScope.<@Nullable T>run(parts.cacheState(), () -> get(key, type, loader));
  }

  @Override
  public <T extends @Nullable Object> T refresh(Supplier<T> calls) {
    return RefreshScope.run(parts.cacheState(), calls);
  }

  @Override
  public void evictAll(Collection<?> keys) {
    writer().evictAll(keys);
  }

  @Override
  public void clear() {
    writer().clear();
  }

  @Override
  public boolean invalidate() {
    return writer().clearNow().join();
  }

  @Override
  public String toString() {
    return "Cache '" + getName() + "'";
  }

  /** Turns Spring's marker for null into null. */
  public static @Nullable Object unmarked(@Nullable Object value) {
    return value instanceof NullValue ? null : value;
  }

  private Codec preferring(Class<?> type) {
    return new PreferredType(
        parts.mapping().codecFor(ResolvableType.forClass(type)), untyped.codec());
  }

  private CompletableFuture<Answer> peek(Caller caller, CacheReader reader, Object key) {
    return reader.ask(
        caller, Request.Kind.PEEK, null, new TypedKey(keyOf(scope(), key), reader.codec()), key);
  }

  private <T> @Nullable T load(
      CacheReader reader,
      Object key,
      Collection<String> tags,
      Callable<? extends @Nullable T> loader) {
    CallScope scope = scope();
    TypedKey typedKey =
        reader.typedKey(keyOf(scope, key), scope.tags(TagNames.ofEntry(tags, this)));
    Loader origin = loaderOf(reader, (caller, typedKeys) -> loaded(caller.valueOf(loader.call())));
    try {
      return trusted(
          Failures.join(reader.ask(caller(), Request.Kind.GET, origin, typedKey, key)).value());
    } catch (LoadFailure failure) {
      throw retrievalFailure(key, loader, failure);
    }
  }

  private <K, V> Map<K, V> loadAll(
      CacheReader reader, Collection<? extends K> keys, Function<Set<K>, Map<K, V>> loader) {
    Set<K> distinct = BatchKeys.distinct(keys, this);
    CallScope scope = scope();
    BatchKeys<K> batch =
        new BatchKeys<>(
            reader,
            distinct,
            key -> key,
            (id, key) -> reader.typedKey(keyOf(scope, key), List.of()),
            this);
    Loader origin =
        (caller, typedKeys) -> {
          List<K> missing = batch.idsOf(typedKeys);
          Map<K, V> found =
              Objects.requireNonNull(
                  loader.apply(new LinkedHashSet<>(missing)),
                  () -> this + " got null from a loader. Return an empty map.");
          return CompletableFuture.completedFuture(
              missing.stream()
                  .<Loaded>map(key -> new Loaded.Value(unmarked(found.get(key))))
                  .toList());
        };
    try {
      Caller caller = caller();
      List<Answer> answers = Failures.join(batch.ask(caller, loaderOf(reader, origin)));
      return Objects.requireNonNull(trusted(batch.values(caller, answers)));
    } catch (LoadFailure failure) {
      throw retrievalFailure(distinct.size() + " keys", () -> loader.apply(distinct), failure);
    }
  }

  private <T> CompletableFuture<T> async(ReturnAdapter.Work work) {
    try {
      return Objects.requireNonNull(
          trusted(
              ReturnAdapter.of(CompletableFuture.class).run(parts.manager().application(), work)));
    } catch (Throwable thrown) {
      return CompletableFuture.failedFuture(thrown);
    }
  }

  private void checkStorable(@Nullable Object value) {
    if (value == null
        && CacheBacklog.of(this) == null
        && !parts.cacheState().policy().cacheNulls()) {
      throw new IllegalArgumentException(
          this + " does not allow null values. Evict the key instead, or turn cache-nulls on.");
    }
  }

  private CacheReader readerOf(ResolvableType type) {
    return CacheReader.of(this, parts.mapping().codecFor(type));
  }

  private Caller caller() {
    return parts.manager().caller();
  }

  private EngineWriter writer() {
    return new EngineWriter(this, scope(), caller());
  }

  private static Loader loaderOf(CacheReader reader, Loader loader) {
    return reader.refreshesInBackground() ? loader.orInBackground(loader) : loader;
  }

  private static CompletableFuture<List<Loaded>> loaded(CompletableFuture<@Nullable Object> value) {
    return value.thenApply(result -> List.of(new Loaded.Value(unmarked(result))));
  }

  private static ValueRetrievalException retrievalFailure(
      Object key, Callable<?> loader, LoadFailure failure) {
    if (failure.thrown() instanceof Error error) {
      throw error;
    }
    if (failure.thrown() instanceof InterruptedException) {
      Thread.currentThread().interrupt();
    }
    return new ValueRetrievalException(key, loader, failure.thrown());
  }

  private static @Nullable ValueWrapper wrapped(Answer answer) {
    return answer.isPresent() ? new SimpleValueWrapper(answer.value()) : null;
  }

  /** The codec has checked the type, or else the caller named none to check. */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  private static <T> @Nullable T trusted(@Nullable Object value) {
    return (T) value;
  }
}
