package io.github.stampede.internal.inplace;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.Settings;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.manager.Storage;
import io.github.stampede.internal.redis.InPlaceEntries;
import io.github.stampede.internal.redis.connection.route.Routes;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.tenant.CallScope;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.data.redis.cache.RedisCache;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/**
 * The engine for those caches of one manager that have the same level of protection and the same
 * Redis.
 */
final class InPlaceManager {
  private static final String PROBE_KEY = "stampede-probe";

  private final String owner;
  private final ManagerRuntime runtime;
  private final ProtectionLevel level;
  private final @Nullable RedisConnectionFactory factory;
  private final OpenFills fills = new OpenFills();
  private final Map<String, Traits> traits = new ConcurrentHashMap<>();
  private final StoreProbe probe;

  /** What the engine takes to be alike for all caches of one name. */
  private record Traits(boolean allowsNull, Duration timeToIdle) {}

  /** The owner is the manager's bean. The factory is null for the level of a node. */
  InPlaceManager(
      String owner,
      String name,
      ConfigurableListableBeanFactory beans,
      ProtectionLevel level,
      @Nullable RedisConnectionFactory factory) {
    Storage.Opener storage =
        factory == null
            ? Storage.inMemory()
            : level == ProtectionLevel.FULL
                ? Storage.inPlace(factory)
                : Storage.onRedis(() -> factory);
    this.owner = owner;
    this.runtime = ManagerRuntime.inPlace(name, beans, storage);
    this.level = level;
    this.factory = factory;
    this.probe = new StoreProbe(runtime);
  }

  String owner() {
    return owner;
  }

  ManagerRuntime runtime() {
    return runtime;
  }

  /** A cache has less than its level while Redis refuses Stampede. */
  CacheProtection describe(String cache, String reason) {
    String refusal = runtime.refusal();
    ProtectionLevel lower =
        level == ProtectionLevel.FULL ? ProtectionLevel.NONE : ProtectionLevel.NODE;
    return refusal.isEmpty()
        ? new CacheProtection(owner, cache, level, reason)
        : new CacheProtection(owner, cache, lower, refusal);
  }

  /** Whether calls must go straight to the application's cache. */
  boolean stepsAside() {
    return runtime.isClosed() || (level == ProtectionLevel.FULL && !runtime.refusal().isEmpty());
  }

  /** False if another cache of the name differs in a way that the engine cannot follow. */
  boolean admits(RedisCache cache) {
    Traits own = new Traits(cache.isAllowNullValues(), new RedisCacheMapping(cache).timeToIdle());
    return (runtime.find(cache.getName()).isEmpty() && traits.size() >= ManagerRuntime.MOST_CACHES)
        || traits.computeIfAbsent(cache.getName(), name -> own).equals(own);
  }

  ProtectedCache protect(Cache cache) {
    Layer fixed = new Layer();
    // The application's own code reads these values too, and knows of no token.
    fixed.put(CacheSettings.CLEAR, Policy.Clear.SCAN, Settings.IN_PLACE);
    return level == ProtectionLevel.FULL
        ? inRedis((RedisCache) cache, fixed)
        : throughInterface(cache, fixed);
  }

  /** Runs a cache's own clear by pattern. All of its loads and copies end, whatever their keys. */
  void clearSome(ProtectedCache cache, Runnable clear) {
    if (cache instanceof DelegatingCache delegating) {
      delegating.fences().stopAllLoads();
      clear.run();
      return;
    }
    InPlaceEntries entries = (InPlaceEntries) runtime.entries();
    String scoped = cache.scope().cache(cache.getName());
    // If Redis fails, the clear says so itself.
    entries.dropLoadsAndStaleCopies(scoped).exceptionally(failure -> false).join();
    try {
      clear.run();
    } finally {
      entries.announceClear(scoped).exceptionally(failure -> false).join();
      cache.parts().cacheState().local().clear(scoped);
    }
  }

  private ProtectedCache inRedis(RedisCache cache, Layer fixed) {
    RedisCacheMapping mapping = new RedisCacheMapping(cache);
    if (!cache.isAllowNullValues()) {
      fixed.put(CacheSettings.CACHE_NULLS, false, Settings.IN_PLACE);
    }
    if (!mapping.timeToIdle().isZero() && runtime.find(cache.getName()).isEmpty()) {
      // Redis does not see local hits, so it must be read again long before the value is idle.
      Duration localTtl =
          runtime.settings().inPlace(cache.getName(), fixed).values().get(CacheSettings.LOCAL_TTL);
      Duration interval = mapping.timeToIdle().dividedBy(Policy.IDLE_INTERVALS);
      if (interval.compareTo(localTtl) < 0) {
        fixed.put(CacheSettings.LOCAL_TTL, interval, Settings.IN_PLACE);
      }
    }
    probe.startAndAwait(
        Objects.requireNonNull(factory), () -> mapping.keyOf(scopeOrNone(mapping), PROBE_KEY));
    return runtime.adopt(
        cache,
        fixed,
        mapping,
        parts -> {
          CacheState state = parts.cacheState();
          if (!mapping.timeToIdle().isZero()
              || state.policy().local().mode() != Policy.Local.Mode.OFF) {
            ((InPlaceEntries) runtime.entries()).readWithExpiry(state.name(), mapping.timeToIdle());
          }
          return EngineCache.writingAtOnce(parts);
        });
  }

  private ProtectedCache throughInterface(Cache cache, Layer fixed) {
    DelegateMapping mapping = new DelegateMapping(cache, level);
    fixed.put(CacheSettings.CACHE_NULLS, false, Settings.IN_PLACE);
    fixed.put(CacheSettings.LOCAL_ENABLED, "false", Settings.IN_PLACE);
    if (factory != null) {
      probe.startAndAwait(factory, () -> new Key(mapping.scopedName(), PROBE_KEY));
    }
    // Any other cache may have a tier in memory that outlasts an outage.
    boolean failsWithStore =
        cache.getClass() == RedisCache.class
            && factory != null
            && factory.equals(CacheInspection.factoryOf(cache.getNativeCache()))
            && !Routes.mayRoute(factory);
    BooleanSupplier isDown = () -> failsWithStore && probe.works() && runtime.engine().isDegraded();
    return runtime.adopt(
        cache,
        fixed,
        mapping,
        parts ->
            new DelegatingCache(
                cache,
                new DelegateFences(parts, mapping, fills, runtime.store(), probe::works),
                level,
                isDown));
  }

  /** A prefix may need a tenant, which the first caller of {@code getCache} need not have. */
  private static CallScope scopeOrNone(RedisCacheMapping mapping) {
    try {
      return mapping.scope();
    } catch (RuntimeException needsATenant) {
      return CallScope.NONE;
    }
  }
}
