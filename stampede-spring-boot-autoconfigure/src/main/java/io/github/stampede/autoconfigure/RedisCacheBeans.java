package io.github.stampede.autoconfigure;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.CodeSettings;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.config.PropertyText;
import io.github.stampede.internal.config.Setting;
import io.github.stampede.internal.manager.EngineCacheManager;
import io.github.stampede.internal.tenant.RedisCacheFunctions;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.cache.RedisCacheManager.RedisCacheManagerBuilder;
import org.springframework.data.redis.cache.RedisCacheWriter.TtlFunction;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Carries over what an application's beans would have told Boot's {@code RedisCacheManager}, so
 * that a TTL of seconds does not turn into the default, and says what it cannot carry over.
 */
final class RedisCacheBeans {
  private static final Logger log = LoggerFactory.getLogger(RedisCacheBeans.class);
  private static final String ANY_CACHE = "<cache>";

  private final String source;
  private final CodeSettings settings = new CodeSettings();
  private final List<String> applied = new ArrayList<>();
  private final List<String> dropped =
      new ArrayList<>(List.of("serializers", "key conversion", "the cache writer"));

  private RedisCacheBeans(String source) {
    this.source = source;
  }

  static void carryOver(ConfigurableListableBeanFactory beans, EngineCacheManager manager) {
    RedisCacheManagerBuilder builder = RedisCacheManager.builder();
    List<String> found = new ArrayList<>(describe(beans, RedisCacheConfiguration.class));
    beans.getBeanProvider(RedisCacheConfiguration.class).ifUnique(builder::cacheDefaults);
    for (Class<?> type : BootProvider.bootTypes(beans, "RedisCacheManagerBuilderCustomizer")) {
      Method customize = ClassUtils.getMethod(type, "customize", RedisCacheManagerBuilder.class);
      found.addAll(describe(beans, type));
      beans
          .getBeanProvider(type)
          .orderedStream()
          .forEach(customizer -> ReflectionUtils.invokeMethod(customize, customizer, builder));
    }
    if (!found.isEmpty()) {
      Map<String, RedisCacheConfiguration> caches = new TreeMap<>();
      builder
          .getConfiguredCaches()
          .forEach(name -> caches.put(name, builder.getCacheConfigurationFor(name).orElseThrow()));
      RedisCacheFunctions functions = new RedisCacheFunctions(builder.cacheDefaults(), caches);
      RedisCacheBeans reader = new RedisCacheBeans(String.join(", ", found));
      manager.inherit(reader.read(builder.cacheDefaults(), caches, functions), functions);
    }
  }

  private static List<String> describe(ListableBeanFactory beans, Class<?> type) {
    return Stream.of(beans.getBeanNamesForType(type, true, false))
        .map(name -> "%s bean '%s'".formatted(type.getSimpleName(), name))
        .toList();
  }

  private CodeSettings read(
      RedisCacheConfiguration defaults,
      Map<String, RedisCacheConfiguration> caches,
      RedisCacheFunctions functions) {
    readPolicy(defaults, settings.defaults(), "the defaults");
    if (!functions.defaultPrefix().isConstant()) {
      applied.add("the computed key prefix of the defaults, for each call");
    }
    String prefix = functions.defaultPrefix().fixedPart();
    if (!prefix.isEmpty()) {
      apply(
          settings.manager(),
          ManagerSettings.KEY_PREFIX,
          prefix + ManagerSettings.KEY_PREFIX.defaultValue(),
          "all caches");
    }
    caches.forEach(
        (name, own) -> {
          String owner = "cache '" + name + "'";
          readPolicy(own, settings.caches().computeIfAbsent(name, key -> new Layer()), owner);
          if (!functions.prefixOf(name).isConstant()) {
            applied.add("the computed key prefix of " + owner + ", for each call");
          } else if (!List.of("", prefix).contains(functions.prefixOf(name).fixedPart())) {
            dropped.add("the key prefix of " + owner);
          }
        });
    log.warn(
        "Stampede replaces RedisCacheManager, so it follows {} only in part. Applied, where no stampede.* property says otherwise: {}. Not applied: {}. Use stampede.* properties or a StampedeCacheManagerCustomizer for those.",
        source,
        applied.isEmpty() ? "nothing" : String.join("; ", applied),
        String.join("; ", dropped.stream().distinct().toList()));
    return settings;
  }

  private void readPolicy(RedisCacheConfiguration from, Layer to, String owner) {
    TtlFunction ttl = from.getTtlFunction();
    // A cache with a configuration of its own takes no time-to-idle from the bean's defaults.
    if (settings.defaults().find(CacheSettings.TIME_TO_IDLE) != null) {
      to.put(CacheSettings.TIME_TO_IDLE, Duration.ZERO, source);
    }
    if (!RedisCacheFunctions.isConstant(ttl)) {
      // The cache's TTL caps the function's, so it has none unless Stampede's settings give it one.
      to.put(CacheSettings.TTL, Duration.ZERO, source);
      applied.add("the TTL function of " + owner);
      if (from.isTimeToIdleEnabled()) {
        applied.add("time-to-idle for " + owner);
      }
    } else if (ttl.getTimeToLive(ANY_CACHE, null).compareTo(Duration.ZERO) > 0) {
      Duration fixed = CacheSettings.nearestTtl(ttl.getTimeToLive(ANY_CACHE, null));
      if (from.isTimeToIdleEnabled()) {
        // Spring then starts the TTL anew with each read, so an entry has no greatest age.
        to.put(CacheSettings.TTL, Duration.ZERO, source);
        apply(to, CacheSettings.TIME_TO_IDLE, fixed, owner);
      } else {
        apply(to, CacheSettings.TTL, fixed, owner);
      }
    }
    if (!from.getAllowCacheNullValues()) {
      apply(to, CacheSettings.CACHE_NULLS, false, owner);
    }
  }

  private <T> void apply(Layer layer, Setting<T> setting, T value, String owner) {
    layer.put(setting, value, source);
    applied.add("%s=%s for %s".formatted(setting.name(), PropertyText.of(value), owner));
  }
}
