package io.github.stampede.internal.settings;

import io.github.stampede.internal.core.Policy;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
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
        .ifBound(ttl -> values.put(CacheSettings.TTL, supported(ttl), TTL));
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

  /** Whatever started with RedisCacheManager must start here, where a negative TTL meant none. */
  private static Duration supported(Duration ttl) {
    if (ttl.isNegative() || ttl.isZero()) {
      return Duration.ZERO;
    }
    return Collections.min(
        List.of(Policy.LONGEST, Collections.max(List.of(ttl, Duration.ofMillis(1)))));
  }
}
