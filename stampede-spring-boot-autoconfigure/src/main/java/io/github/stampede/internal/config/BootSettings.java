package io.github.stampede.internal.config;

import java.time.Duration;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;

/**
 * What Boot's own {@code spring.cache.*} properties ask for.
 *
 * @param values ranks below every {@code stampede.*} property
 * @param overrides ranks above everything
 */
record BootSettings(Layer values, Layer overrides, List<String> cacheNames) {
  static final BootSettings NONE = new BootSettings(new Layer(), new Layer(), List.of());

  private static final Logger log = LoggerFactory.getLogger(BootSettings.class);
  private static final String TYPE = "spring.cache.type";
  private static final String TTL = "spring.cache.redis.time-to-live";
  private static final String NULLS = "spring.cache.redis.cache-null-values";
  private static final String PREFIX = "spring.cache.redis.key-prefix";
  private static final String USE_PREFIX = "spring.cache.redis.use-key-prefix";

  static BootSettings read(Environment environment) {
    Binder binder = Binder.get(environment);
    Layer values = new Layer();
    binder
        .bind(TTL, Duration.class)
        .ifBound(ttl -> values.put(CacheSettings.TTL, CacheSettings.nearestTtl(ttl), TTL));
    binder
        .bind(NULLS, Boolean.class)
        .ifBound(nulls -> values.put(CacheSettings.CACHE_NULLS, nulls, NULLS));
    // Boot's prefix keeps applications apart. Ours follows it, to keep apart from
    // RedisCacheManager.
    if (binder.bind(USE_PREFIX, Boolean.class).orElseGet(() -> true)) {
      binder
          .bind(PREFIX, String.class)
          .ifBound(
              prefix ->
                  values.put(
                      ManagerSettings.KEY_PREFIX,
                      prefix + ManagerSettings.KEY_PREFIX.defaultValue(),
                      PREFIX));
    } else {
      log.warn(
          "{} is false, but Stampede always keeps caches apart: an eviction from one cache does not reach an equal key in another.",
          USE_PREFIX);
    }
    Layer overrides = new Layer();
    if (binder.bind(TYPE, String.class).orElseGet(() -> "").strip().equalsIgnoreCase("none")) {
      overrides.put(ManagerSettings.STORE, ManagerSettings.StoreType.MEMORY, TYPE);
      overrides.put(CacheSettings.ENABLED, false, TYPE);
    }
    List<String> names =
        binder.bind("spring.cache.cache-names", Bindable.listOf(String.class)).orElseGet(List::of);
    return new BootSettings(
        values, overrides, names.stream().filter(StringUtils::hasText).toList());
  }
}
