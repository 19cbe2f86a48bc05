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
      Cache target, DelegateFences fences, ProtectionLevel level, BooleanSupplier isDown) {
    this.target = target;
    this.parts = fences.parts();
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

  DelegateFences fences() {
    return fences;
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
    // As in Spring, the cache's failures under an annotation go to the error handler.
    DelegateWriter writer = new DelegateWriter(target, caller.application());
    DelegateLoad.Steps steps =
        new DelegateLoad.Steps(
            () -> lookUp(key, caller),
            leader -> callMethod(loader, leader, typedKey),
            value -> writer.put(key, value).join(),
            () -> writer.evict(key).join());
    try {
      return CompletableFuture.completedFuture(
          usable
              ? new DelegateLoad(this, reader.policy(), key, steps).run(caller, kind)
              : bypass(steps.origin(), caller));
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
    DelegateLoad.Steps steps =
        new DelegateLoad.Steps(
            () -> target.get(key),
            leader -> new Loaded.Value(target.get(key, loader)),
            null,
            () -> target.evict(key));
    try {
      DelegateLoad load = new DelegateLoad(this, parts.cacheState().policy(), key, steps);
      return (T) load.run(parts.manager().caller(), Request.Kind.GET).value();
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

  private Answer bypass(DelegateLoad.Origin origin, Caller caller) {
    try {
      Answer answer = new Answer(origin.load(caller).value(), Answer.Source.BYPASS, 0, null);
      parts.cacheState().events().answered(answer);
      return answer;
    } catch (Throwable thrown) {
      throw new LoadFailure(thrown);
    }
  }

  private static Loaded callMethod(Loader loader, Caller caller, TypedKey typedKey)
      throws Throwable {
    CompletableFuture<List<Loaded>> loaded =
        loader.load(caller, List.of(typedKey)).toCompletableFuture();
    try {
      return loaded.join().get(0);
    } catch (CompletionException failure) {
      throw Failures.original(failure);
    }
  }
}
