package io.github.stampede.internal.inplace;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.Settings;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.manager.ManagedCache;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.manager.Storage;
import io.github.stampede.internal.redis.InPlaceEntries;
import io.github.stampede.internal.redis.connection.route.Routes;
import io.github.stampede.internal.spring.cache.CacheMapping;
import io.github.stampede.internal.spring.cache.CacheParts;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.tenant.CallScope;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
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
  private final ManagerRuntime runtime;
  private final ProtectionLevel level;
  private final @Nullable RedisConnectionFactory factory;
  private final OpenFills fills = new OpenFills();
  private final Map<String, Traits> traits = new ConcurrentHashMap<>();
  private volatile @Nullable StoreProbe probe;

  /** What the engine takes to be alike for all caches of one name. */
  private record Traits(boolean allowsNull, Duration timeToIdle) {}

  /** The factory is null for the level of a node. */
  InPlaceManager(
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
    this.runtime = ManagerRuntime.inPlace(name, beans, storage, this::refusal);
    this.level = level;
    this.factory = factory;
  }

  ManagerRuntime runtime() {
    return runtime;
  }

  /** Why the caches have less than their level now; empty if they have it. */
  String refusal() {
    StoreProbe known = probe;
    return known != null && known.isRefused() ? known.refusal() : "";
  }

  /** Whether calls must go straight to the application's cache. */
  boolean stepsAside() {
    StoreProbe known = probe;
    return runtime.isClosed()
        || (level == ProtectionLevel.FULL && known != null && known.isRefused());
  }

  /** False if another cache of the name differs in a way that the engine cannot follow. */
  boolean admits(RedisCache cache) {
    Traits own = new Traits(cache.isAllowNullValues(), new RedisCacheMapping(cache).timeToIdle());
    return (runtime.find(cache.getName()).isEmpty() && traits.size() >= ManagerRuntime.MOST_CACHES)
        || traits.computeIfAbsent(cache.getName(), name -> own).equals(own);
  }

  ProtectedCache protect(Cache cache, CacheInspection inspection) {
    return level == ProtectionLevel.FULL
        ? inRedis((RedisCache) cache)
        : throughInterface(cache, inspection);
  }

  /** Runs a cache's own clear by pattern. All of its loads and copies end, whatever their keys. */
  void clearSome(ProtectedCache cache, Runnable clear) {
    if (cache instanceof DelegatingCache delegating) {
      delegating.stopAllLoads();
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

  private ProtectedCache inRedis(RedisCache cache) {
    RedisCacheMapping mapping = new RedisCacheMapping(cache);
    Layer fixed = new Layer();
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
    startProbe(() -> mapping.keyOf(scopeOrNone(mapping), "stampede-probe"));
    return adopt(
        cache,
        fixed,
        (state, settings) -> {
          if (!mapping.timeToIdle().isZero()
              || state.policy().local().mode() != Policy.Local.Mode.OFF) {
            ((InPlaceEntries) runtime.entries()).readWithExpiry(state.name(), mapping.timeToIdle());
          }
          return EngineCache.writingAtOnce(partsOf(state, settings, mapping));
        });
  }

  private ProtectedCache throughInterface(Cache cache, CacheInspection inspection) {
    DelegateMapping mapping = new DelegateMapping(cache, level);
    Layer fixed = new Layer();
    fixed.put(CacheSettings.CACHE_NULLS, false, Settings.IN_PLACE);
    fixed.put(CacheSettings.LOCAL_ENABLED, "false", Settings.IN_PLACE);
    startProbe(() -> new Key(mapping.scopedName(), "stampede-probe"));
    BooleanSupplier fleetWide = this::storeHasWorked;
    // Any other cache may have a tier in memory that outlasts an outage.
    boolean failsWithStore =
        cache.getClass() == RedisCache.class
            && factory != null
            && factory.equals(inspection.factory())
            && !Routes.mayRoute(factory);
    BooleanSupplier isDown =
        () -> failsWithStore && storeHasWorked() && runtime.engine().isDegraded();
    return adopt(
        cache,
        fixed,
        (state, settings) -> {
          CacheParts parts = partsOf(state, settings, mapping);
          return new DelegatingCache(
              cache,
              parts,
              new DelegateFences(parts, mapping, fills, runtime.store(), fleetWide),
              level,
              isDown);
        });
  }

  /** Caches of one name share their state and meters, and each has its own mapping. */
  private ProtectedCache adopt(
      Cache cache, Layer fixed, BiFunction<CacheState, CacheSettings, ProtectedCache> protection) {
    // The application's own code reads these values too, and knows of no token.
    fixed.put(CacheSettings.CLEAR, Policy.Clear.SCAN, Settings.IN_PLACE);
    ManagedCache first = runtime.adopt(cache, fixed, protection);
    return protection.apply(first.cacheState(), first.settings());
  }

  private CacheParts partsOf(CacheState state, CacheSettings settings, CacheMapping mapping) {
    return new CacheParts(
        runtime.engine(),
        state,
        mapping,
        settings::policy,
        runtime.auditorOf(settings),
        runtime.support());
  }

  private boolean storeHasWorked() {
    StoreProbe known = probe;
    return known != null && known.works();
  }

  private void startProbe(Supplier<Key> key) {
    if (factory == null) {
      return;
    }
    StoreProbe started = probe;
    if (started == null) {
      Key probeKey = key.get();
      synchronized (this) {
        started =
            Objects.requireNonNullElseGet(probe, () -> new StoreProbe(runtime, factory, probeKey));
        probe = started;
      }
    }
    started.awaitFirst();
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
