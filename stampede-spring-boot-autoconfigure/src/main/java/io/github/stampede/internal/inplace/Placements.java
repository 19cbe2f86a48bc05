package io.github.stampede.internal.inplace;

import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.manager.ManagerExtension;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.redis.connection.route.Routes;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.data.redis.cache.RedisCache;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.cache.RedisCacheWriter;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.util.Assert;

/** Decides each cache's level of protection, and starts the engines that this takes. */
final class Placements {
  /** The owner of a cache that comes from no manager bean. */
  static final String RESOLVER = "cacheResolver";

  /** Each has threads and connections of its own. */
  private static final int MOST_ENGINES = 16;

  private static final Logger log = LoggerFactory.getLogger(Placements.class);

  private final ConfigurableListableBeanFactory beans;
  private final Layer settings;
  private final Map<Kind, InPlaceManager> managers = new ConcurrentHashMap<>();
  private final Map<List<String>, Placement> byName = new ConcurrentHashMap<>();
  private final Set<String> warned = ConcurrentHashMap.newKeySet();
  private final Lock starting = new ReentrantLock();
  private boolean closed;

  private record Kind(
      String owner, ProtectionLevel level, @Nullable RedisConnectionFactory factory) {}

  Placements(ConfigurableListableBeanFactory beans, Layer settings) {
    this.beans = beans;
    this.settings = settings;
  }

  /** Never fails: a cache that cannot be protected is left as it is. */
  Placement place(Cache cache, String owner) {
    Placement placement;
    try {
      CacheInspection inspection = inspect(cache, owner);
      InPlaceManager manager = managerFor(owner, inspection);
      if (manager != null
          && inspection.level() == ProtectionLevel.FULL
          && !manager.admits((RedisCache) cache)) {
        inspection =
            inspection.limitedTo(
                ProtectionLevel.FLEET,
                "another cache of its name differs in nulls or time-to-idle");
        manager = managerFor(owner, inspection);
      }
      if (manager != null) {
        manager.protect(cache);
      }
      placement = new Placement(owner, cache.getName(), inspection.reason(), manager);
    } catch (RuntimeException e) {
      if (warned.add(owner)) {
        log.warn(
            "Cache '{}' of '{}' is left unprotected. Further such caches are not logged.",
            cache.getName(),
            owner,
            e);
      }
      placement = new Placement(owner, String.valueOf(cache.getName()), e.toString(), null);
    }
    if (byName.size() < ManagerRuntime.MOST_CACHES) {
      byName.putIfAbsent(List.of(owner, placement.cache()), placement);
    }
    return placement;
  }

  /** Starts the engine that a manager's caches have at the full level, before any is used. */
  void start(RedisCacheManager manager, String owner) {
    RedisCacheWriter writer = CacheInspection.fieldOf(manager, RedisCacheWriter.class);
    RedisConnectionFactory factory = writer == null ? null : CacheInspection.factoryOf(writer);
    if (factory != null
        && !Routes.mayRoute(factory)
        && settings.get(ManagerSettings.STORE) != ManagerSettings.StoreType.MEMORY) {
      managerFor(owner, new CacheInspection(ProtectionLevel.FULL, "", factory));
    }
  }

  List<CacheProtection> describe() {
    return byName.values().stream()
        .map(Placement::describe)
        .sorted(
            Comparator.comparing(CacheProtection::cacheManager)
                .thenComparing(CacheProtection::cache))
        .toList();
  }

  CacheProtection describe(ManagerRuntime runtime, String cache) {
    InPlaceManager manager =
        managers.values().stream()
            .filter(each -> each.runtime().equals(runtime))
            .findFirst()
            .orElseThrow();
    Placement first = byName.get(List.of(manager.owner(), cache));
    return manager.describe(
        cache, first != null && manager.equals(first.manager()) ? first.reason() : "");
  }

  void close() {
    starting.lock();
    try {
      closed = true;
    } finally {
      starting.unlock();
    }
    managers.values().forEach(manager -> manager.runtime().close());
  }

  private CacheInspection inspect(Cache cache, String owner) {
    if (settings.get(ManagerSettings.IN_PLACE_EXCLUDE).contains(owner)) {
      return new CacheInspection(
          ProtectionLevel.NONE, "stampede.in-place.exclude names its manager", null);
    }
    CacheInspection found = CacheInspection.of(cache);
    if (found.level() == ProtectionLevel.NODE
        && settings.get(ManagerSettings.IN_PLACE_SHARED).contains(owner)) {
      found = found.limitedTo(ProtectionLevel.FLEET, found.reason());
    }
    if (found.level() == ProtectionLevel.NODE || found.level() == ProtectionLevel.NONE) {
      return found;
    }
    if (settings.get(ManagerSettings.STORE) == ManagerSettings.StoreType.MEMORY) {
      return found.limitedTo(ProtectionLevel.NODE, "stampede.store is memory");
    }
    return redisFor(found) == null
        ? found.limitedTo(
            ProtectionLevel.NODE,
            "there is no single RedisConnectionFactory bean to keep its leases")
        : found;
  }

  /** Any Redis that all nodes share can keep the leases of a cache that stores its own values. */
  private @Nullable RedisConnectionFactory redisFor(CacheInspection inspection) {
    return inspection.factory() != null
        ? inspection.factory()
        : beans.getBeanProvider(RedisConnectionFactory.class).getIfUnique();
  }

  private @Nullable InPlaceManager managerFor(String owner, CacheInspection inspection) {
    ProtectionLevel level = inspection.level();
    if (level == ProtectionLevel.NONE) {
      return null;
    }
    Kind kind = new Kind(owner, level, level == ProtectionLevel.NODE ? null : redisFor(inspection));
    // Beans are made before the lock is taken, since making one may wait for a thread that wants
    // it.
    beans.getBeanProvider(ManagerExtension.class).forEach(Objects::requireNonNull);
    starting.lock();
    try {
      Assert.state(!closed, "The application is shutting down");
      InPlaceManager known = managers.get(kind);
      if (known == null) {
        long others =
            managers.keySet().stream().filter(other -> other.owner().equals(owner)).count();
        Assert.state(
            others < MOST_ENGINES,
            () ->
                "The caches of '%s' use over %d connection factories"
                    .formatted(owner, MOST_ENGINES));
        String name = others == 0 ? owner : owner + "-" + (others + 1);
        known = new InPlaceManager(owner, name, beans, level, kind.factory());
        managers.put(kind, known);
      }
      return known;
    } finally {
      starting.unlock();
    }
  }
}
