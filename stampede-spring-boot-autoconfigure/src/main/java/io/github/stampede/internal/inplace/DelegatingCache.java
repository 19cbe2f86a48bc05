package io.github.stampede.internal.inplace;

import io.github.stampede.internal.audit.AuditedEntry;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheEvents;
import io.github.stampede.internal.engine.LoadDependencies;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.MissOutcome;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.cache.CacheParts;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.CacheWriter;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Failures;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.tenant.CallScope;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.NoOpCache;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.util.ReflectionUtils;

/**
 * Protects any cache through its own interface, so with its own keys and instances. It is only ever
 * called on its caller's thread, unless it is audited.
 */
final class DelegatingCache implements ProtectedCache {
  private static final Answer MISS = new Answer(null, Answer.Source.NONE, 0, null);

  private final Cache target;
  private final CacheParts parts;
  private final DelegateFences fences;
  private final ProtectionLevel level;
  private final BooleanSupplier isDown;
  private final DelegatingCache transactionAware;
  private final Map<Object, CacheReader> readers = new ConcurrentHashMap<>();

  /**
   * Wraps a cache.
   *
   * @param isDown whether a read of the cache is known to be in vain
   */
  DelegatingCache(
      Cache target,
      CacheParts parts,
      DelegateFences fences,
      ProtectionLevel level,
      BooleanSupplier isDown) {
    this.target = target;
    this.parts = parts;
    this.fences = fences;
    this.level = level;
    this.isDown = isDown;
    this.transactionAware = new DelegatingCache(this);
  }

  private DelegatingCache(DelegatingCache plain) {
    this.target = plain.target;
    this.parts = plain.parts;
    this.fences = plain.fences;
    this.level = plain.level;
    this.isDown = plain.isDown;
    this.transactionAware = this;
  }

  @Override
  public CacheParts parts() {
    return parts;
  }

  @Override
  public ProtectedCache transactionAware() {
    return transactionAware;
  }

  boolean isTransactionAware() {
    return transactionAware.equals(this);
  }

  Cache target() {
    return target;
  }

  void stopAllLoads() {
    fences.stopAllLoads();
  }

  /** Shared caches of one name have the same leases, though each may be another tenant's. */
  boolean findsByKeyAlone() {
    return level == ProtectionLevel.NODE && DelegateMapping.isOfLibrary(target);
  }

  @Override
  public int leaseOrder() {
    return level == ProtectionLevel.FLEET ? 1 : 2;
  }

  @Override
  public Map<Object, CacheReader> readers() {
    return readers;
  }

  @Override
  public CacheWriter writer(CallScope scope, Caller caller) {
    return new DelegateWriter(
        isTransactionAware() ? new TransactionAwareCacheDecorator(this) : this,
        caller.application());
  }

  @Override
  public CompletableFuture<Answer> ask(
      CacheReader reader,
      Caller caller,
      Request.Kind kind,
      @Nullable Loader loader,
      TypedKey typedKey,
      Object key) {
    if (loader != null && caller.isInAudit()) {
      Request request =
          caller.request(parts.engine(), parts.cacheState(), reader.policy(), kind, loader);
      return caller.ask(parts.engine(), request, typedKey);
    }
    boolean usable = parts.cacheState().isEnabled() && !isDown.getAsBoolean() && !isAuto();
    ValueWrapper hit = usable && kind != Request.Kind.RELOAD ? lookUp(key, caller) : null;
    if (hit != null) {
      Answer answer = new Answer(hit.get(), Answer.Source.STORE, 0, null);
      parts.cacheState().events().answered(answer);
      return CompletableFuture.completedFuture(answer);
    }
    if (kind == Request.Kind.PEEK || loader == null) {
      return CompletableFuture.completedFuture(MISS);
    }
    MethodSteps steps = new MethodSteps(key, caller, loader, typedKey);
    try {
      return CompletableFuture.completedFuture(
          usable
              ? new DelegateLoad(this, fences, reader.policy(), key, steps).run(caller, kind)
              : steps.bypass());
    } catch (LoadFailure failure) {
      return CompletableFuture.failedFuture(failure);
    }
  }

  @Override
  public AuditedEntry audited(CacheReader reader, TypedKey typedKey, Object key, Answer hit) {
    return new DelegateEntry(
        this,
        typedKey,
        key,
        DelegateMapping.isOfLibrary(target) ? null : new AuditedEntry.Hit(hit.value(), "", null));
  }

  /**
   * The cache does the loading, under the lease if it is shared. One in memory has its own lock.
   */
  @Override
  @SuppressWarnings("unchecked") // As in every Cache, the caller vouches for the type.
  public <T> @Nullable T get(Object key, Callable<T> loader) {
    if (LoadStack.current().isAudit() || isAuto()) {
      return new NoOpCache(getName()).get(key, loader);
    }
    noteUse();
    if (level == ProtectionLevel.NODE) {
      return loadInTarget(key, loader);
    }
    ValueWrapper hit = target.get(key);
    if (hit != null) {
      count(key, hit.get(), Answer.Source.STORE);
      return (T) hit.get();
    }
    try {
      return (T)
          new DelegateLoad(
                  this, fences, parts.cacheState().policy(), key, new CallableSteps(key, loader))
              .run(parts.manager().caller(), Request.Kind.GET)
              .value();
    } catch (LoadFailure failure) {
      ReflectionUtils.rethrowRuntimeException(failure.thrown());
      throw failure;
    }
  }

  private <T> @Nullable T loadInTarget(Object key, Callable<T> loader) {
    AtomicReference<OpenFills.@Nullable OpenFill> opened = new AtomicReference<>();
    try {
      T value =
          target.get(
              key,
              () -> {
                opened.set(fences.openOwnLoad(key));
                return loader.call();
              });
      Optional.ofNullable(opened.get())
          .ifPresent(fill -> fill.keepOrEvict(() -> true, () -> target.evict(key)));
      count(key, value, opened.get() == null ? Answer.Source.STORE : Answer.Source.LOADED);
      return value;
    } finally {
      Optional.ofNullable(opened.get()).ifPresent(OpenFills.OpenFill::close);
    }
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    fences.stopLoadsOf(key);
    target.put(key, value);
  }

  @Override
  public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    fences.stopLoadsOf(key);
    return target.putIfAbsent(key, value);
  }

  @Override
  public void evict(Object key) {
    fences.stopEveryLoadOf(key);
    target.evict(key);
  }

  @Override
  public boolean evictIfPresent(Object key) {
    fences.stopEveryLoadOf(key);
    return target.evictIfPresent(key);
  }

  @Override
  public void clear() {
    parts.cacheState().events().clearSent();
    fences.stopAllLoads();
    target.clear();
  }

  @Override
  public boolean invalidate() {
    parts.cacheState().events().clearSent();
    fences.stopAllLoads();
    return target.invalidate();
  }

  @Override
  public String getName() {
    return target.getName();
  }

  @Override
  public Object getNativeCache() {
    return target.getNativeCache();
  }

  @Override
  public @Nullable ValueWrapper get(Object key) {
    noteUse();
    ValueWrapper found = target.get(key);
    if (found == null) {
      count(key, null, Answer.Source.NONE);
    } else {
      count(key, found.get(), Answer.Source.STORE);
    }
    return found;
  }

  @Override
  public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
    noteUse();
    T found = target.get(key, type);
    count(key, found, found == null ? Answer.Source.NONE : Answer.Source.STORE);
    return found;
  }

  @Override
  public @Nullable CompletableFuture<?> retrieve(Object key) {
    noteUse();
    return isAuto() ? null : target.retrieve(key);
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
    if (LoadStack.current().isAudit() || isAuto()) {
      return loader.get();
    }
    noteUse();
    return target.retrieve(key, loader);
  }

  @Override
  public String toString() {
    return "Cache '" + getName() + "'";
  }

  /** Counts a read that the engine has not seen. */
  private void count(Object key, @Nullable Object value, Answer.Source source) {
    CacheEvents events = parts.cacheState().events();
    if (source != Answer.Source.STORE) {
      events.missed(fences.leaseOf(key).key(), MissOutcome.STORABLE);
    }
    events.answered(new Answer(value, source, 0, null));
  }

  /** No write could find this cache's entries, so loads leave it out. */
  private boolean isAuto() {
    if (parts.cacheState().policy().invalidation() != Policy.Invalidation.AUTO) {
      return false;
    }
    parts
        .cacheState()
        .reportUntracked(
            "Invalidation is auto, which needs Stampede's manager or a RedisCache at the level full. Move the cache there, or set its invalidation to manual.");
    return true;
  }

  /** A load that reads this cache cannot know what its values depend on. */
  private void noteUse() {
    LoadDependencies outer = LoadStack.current().dependencies();
    if (outer != null) {
      outer.usedUntracked(getName());
    }
  }

  private @Nullable ValueWrapper lookUp(Object key, Caller caller) {
    noteUse();
    try {
      return target.get(key);
    } catch (RuntimeException e) {
      caller
          .application()
          .reportOrThrow(e, (handler, same) -> handler.handleCacheGetError(same, target, key));
      return null;
    }
  }

  /** The miss of an annotated method, whose cache failures go to the error handler as in Spring. */
  private final class MethodSteps implements DelegateLoad.Steps {
    private final Object key;
    private final Caller asker;
    private final Loader loader;
    private final TypedKey typedKey;

    MethodSteps(Object key, Caller asker, Loader loader, TypedKey typedKey) {
      this.key = key;
      this.asker = asker;
      this.loader = loader;
      this.typedKey = typedKey;
    }

    Answer bypass() {
      try {
        Answer answer = new Answer(load(asker).value(), Answer.Source.BYPASS, 0, null);
        parts.cacheState().events().answered(answer);
        return answer;
      } catch (Throwable thrown) {
        throw new LoadFailure(thrown);
      }
    }

    @Override
    public @Nullable ValueWrapper lookUp() {
      return DelegatingCache.this.lookUp(key, asker);
    }

    @Override
    public Loaded load(Caller caller) throws Throwable {
      CompletableFuture<List<Loaded>> loaded =
          loader.load(caller, List.of(typedKey)).toCompletableFuture();
      try {
        return loaded.join().get(0);
      } catch (CompletionException failure) {
        throw Failures.original(failure);
      }
    }

    @Override
    public Runnable putOf(@Nullable Object value) {
      return () -> new DelegateWriter(target, asker.application()).put(key, value).join();
    }

    @Override
    public void evict() {
      new DelegateWriter(target, asker.application()).evict(key).join();
    }
  }

  private final class CallableSteps implements DelegateLoad.Steps {
    private final Object key;
    private final Callable<?> loader;

    CallableSteps(Object key, Callable<?> loader) {
      this.key = key;
      this.loader = loader;
    }

    @Override
    public @Nullable ValueWrapper lookUp() {
      return target.get(key);
    }

    @Override
    public Loaded load(Caller caller) {
      return new Loaded.Value(target.get(key, loader));
    }

    @Override
    public @Nullable Runnable putOf(@Nullable Object value) {
      return null;
    }

    @Override
    public void evict() {
      target.evict(key);
    }
  }
}
