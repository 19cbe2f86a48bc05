package io.github.stampede.benchmarks.app;

import java.util.List;
import java.util.stream.Stream;

/** A cache, and the way that it is used. */
public enum Contender {
  STAMPEDE("Stampede", StampedeCatalog.class),
  STAMPEDE_LOCAL(
      "Stampede, local tier", StampedeCatalog.class, "stampede.defaults.local.enabled=true"),
  STAMPEDE_DEFLATE("Stampede, Deflate", StampedeCatalog.class, "stampede.compression=deflate"),
  STAMPEDE_ZSTD("Stampede, Zstandard", StampedeCatalog.class, "stampede.compression=zstd"),
  /** A stale window makes every miss read first, as one does in a cache that mostly hits. */
  STAMPEDE_READING_FIRST(
      "Stampede, reading first", StampedeCatalog.class, "stampede.defaults.stale-if-error=1m"),
  STAMPEDE_CACHEABLE_LOCAL(
      "Stampede, local tier, `@Cacheable`",
      SpringCatalogs.Plain.class,
      "stampede.defaults.local.enabled=true"),
  STAMPEDE_IN_PLACE_JSON(
      "Spring, JSON, protected in place",
      SpringCatalogs.Json.class,
      "stampede.layout=spring",
      "spring.cache.type=redis"),
  STAMPEDE_IN_PLACE_CAFFEINE("Caffeine, protected in place", SpringCatalogs.OwnCaffeine.class),
  STAMPEDE_EVICTING("Stampede, `@CacheEvict`", DatabaseCatalog.Evicting.class),
  STAMPEDE_AUTO(
      "Stampede, automatic invalidation",
      DatabaseCatalog.class,
      "stampede.defaults.invalidation=auto"),
  SPRING("Spring", SpringCatalogs.Plain.class, "spring.cache.type=redis"),
  /** Needs a JVM with Boot 4 on its class path. */
  SPRING_4("Spring Data Redis 4", SpringCatalogs.Version4.class, "spring.cache.type=redis"),
  SPRING_JSON("Spring, JSON", SpringCatalogs.Json.class, "spring.cache.type=redis"),
  SPRING_JITTER("Spring, jittered TTL", SpringCatalogs.Jittered.class, "spring.cache.type=redis"),
  SPRING_LOCKING("Spring, locking", SpringCatalogs.Locking.class, "spring.cache.type=redis"),
  REDISSON("Redisson", RedissonCatalog.class, "benchmark.codec=kryo"),
  REDISSON_LEASES("Redisson, leases", RedissonLeaseCatalog.class),
  REDISSON_ZSTD("Redisson, Zstandard", RedissonCatalog.class, "benchmark.codec=zstd"),
  JETCACHE("JetCache", JetCacheCatalogs.Remote.class, "benchmark.codec=java"),
  JETCACHE_KRYO("JetCache, Kryo", JetCacheCatalogs.Remote.class, "benchmark.codec=kryo"),
  JETCACHE_LOCAL("JetCache, local tier", JetCacheCatalogs.Local.class, "benchmark.codec=kryo"),
  JETCACHE_REFRESH(
      "JetCache, `@CacheRefresh`", JetCacheCatalogs.Refreshed.class, "benchmark.codec=kryo"),
  JETCACHE_LOCAL_REFRESH(
      "JetCache, local tier and `@CacheRefresh`",
      JetCacheCatalogs.LocalRefreshed.class,
      "benchmark.codec=kryo"),
  CAFFEINE("Caffeine, `@Cacheable`", SpringCatalogs.Plain.class, "spring.cache.type=caffeine"),
  CAFFEINE_SYNC(
      "Caffeine, `sync = true`", SpringCatalogs.Synchronized.class, "spring.cache.type=caffeine"),
  BARE("Bare Lettuce", BareCatalog.class),
  LEASELESS("Stampede's engine without the lease", LeaselessCatalog.class);

  private final String label;
  private final Class<? extends Catalog> catalog;
  private final List<String> properties;

  Contender(String label, Class<? extends Catalog> catalog, String... properties) {
    this.label = label;
    this.catalog = catalog;
    this.properties = List.of(properties);
  }

  public String label() {
    return label;
  }

  /** Whether the starter is switched on. */
  public boolean isStampede() {
    return name().startsWith("STAMPEDE");
  }

  /** Whether the starter protects a manager that is not its own. */
  boolean isInPlace() {
    return name().startsWith("STAMPEDE_IN_PLACE");
  }

  /** Whether this is a Redis cache that somebody could choose instead. */
  public boolean isPeer() {
    return Stream.of("SPRING", "REDISSON", "JETCACHE").anyMatch(name()::startsWith);
  }

  Class<? extends Catalog> catalog() {
    return catalog;
  }

  List<String> properties() {
    return properties;
  }
}
