package io.github.stampede.internal.tenant;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheWriter.TtlFunction;

/** The parts of an application's {@link RedisCacheConfiguration}s that each call evaluates. */
public final class RedisCacheFunctions {
  public static final RedisCacheFunctions NONE =
      new RedisCacheFunctions(RedisCacheConfiguration.defaultCacheConfig(), Map.of());

  private record Functions(ComputedPrefix prefix, TtlFunction ttl) {
    Functions(RedisCacheConfiguration configuration) {
      this(
          new ComputedPrefix(configuration),
          configuration.isTimeToIdleEnabled() && !isConstant(configuration.getTtlFunction())
              ? new IdleFunction(configuration.getTtlFunction())
              : configuration.getTtlFunction());
    }
  }

  private final Functions defaults;
  private final Map<String, Functions> caches = new HashMap<>();

  public RedisCacheFunctions(
      RedisCacheConfiguration defaults, Map<String, RedisCacheConfiguration> caches) {
    this.defaults = new Functions(defaults);
    caches.forEach((name, configuration) -> this.caches.put(name, new Functions(configuration)));
  }

  /** Whether the function gives every value the same TTL. */
  public static boolean isConstant(TtlFunction ttl) {
    return ttl.getClass() == TtlFunction.persistent().getClass();
  }

  public ComputedPrefix defaultPrefix() {
    return defaults.prefix();
  }

  public ComputedPrefix prefixOf(String cache) {
    return caches.getOrDefault(cache, defaults).prefix();
  }

  /** The function that gives each of a cache's values its TTL, if it has one. */
  public @Nullable TtlFunction ttlOf(String cache) {
    TtlFunction ttl = caches.getOrDefault(cache, defaults).ttl();
    return isConstant(ttl) ? null : ttl;
  }

  boolean hasComputedPrefix() {
    return !defaults.prefix().isConstant()
        || caches.values().stream().anyMatch(each -> !each.prefix().isConstant());
  }
}
