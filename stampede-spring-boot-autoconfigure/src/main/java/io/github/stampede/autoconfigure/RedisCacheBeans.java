package io.github.stampede.autoconfigure;

import io.github.stampede.internal.settings.CacheSettings;
import io.github.stampede.internal.settings.CodeSettings;
import io.github.stampede.internal.settings.InvalidSettingsException;
import io.github.stampede.internal.settings.Layer;
import io.github.stampede.internal.settings.ManagerSettings;
import io.github.stampede.internal.settings.Setting;
import io.github.stampede.internal.settings.ValueType;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.data.redis.cache.CacheKeyPrefix;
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
  private static final List<String> CUSTOMIZER_TYPES =
      List.of(
          "org.springframework.boot.autoconfigure.cache.RedisCacheManagerBuilderCustomizer",
          "org.springframework.boot.cache.autoconfigure.RedisCacheManagerBuilderCustomizer");
  private static final String ANY_CACHE = "<cache>";

  private final String source;
  private final CodeSettings settings = new CodeSettings();
  private final List<String> applied = new ArrayList<>();
  private final List<String> dropped =
      new ArrayList<>(List.of("serializers", "key conversion", "the cache writer"));

  private RedisCacheBeans(String source) {
    this.source = source;
  }

  static CodeSettings translate(ConfigurableListableBeanFactory beans) {
    RedisCacheManagerBuilder builder = RedisCacheManager.builder();
    List<String> found = new ArrayList<>(describe(beans, RedisCacheConfiguration.class));
    beans.getBeanProvider(RedisCacheConfiguration.class).ifUnique(builder::cacheDefaults);
    for (String name : CUSTOMIZER_TYPES) {
      if (ClassUtils.isPresent(name, beans.getBeanClassLoader())) {
        Class<?> type = ClassUtils.resolveClassName(name, beans.getBeanClassLoader());
        Method customize = ClassUtils.getMethod(type, "customize", RedisCacheManagerBuilder.class);
        found.addAll(describe(beans, type));
        beans
            .getBeanProvider(type)
            .orderedStream()
            .forEach(customizer -> ReflectionUtils.invokeMethod(customize, customizer, builder));
      }
    }
    return found.isEmpty()
        ? new CodeSettings()
        : new RedisCacheBeans(String.join(", ", found)).read(builder);
  }

  private static List<String> describe(ListableBeanFactory beans, Class<?> type) {
    return Stream.of(beans.getBeanNamesForType(type, true, false))
        .map(name -> "%s bean '%s'".formatted(type.getSimpleName(), name))
        .toList();
  }

  private CodeSettings read(RedisCacheManagerBuilder builder) {
    RedisCacheConfiguration defaults = builder.cacheDefaults();
    readPolicy(defaults, settings.defaults(), "the defaults");
    String prefix = prefix(defaults);
    if (!prefix.isEmpty()) {
      apply(
          settings.manager(),
          ManagerSettings.KEY_PREFIX,
          prefix + ManagerSettings.KEY_PREFIX.defaultValue(),
          "all caches");
    }
    for (String name : new TreeSet<>(builder.getConfiguredCaches())) {
      RedisCacheConfiguration own = builder.getCacheConfigurationFor(name).orElseThrow();
      readPolicy(
          own, settings.caches().computeIfAbsent(name, key -> new Layer()), "cache '" + name + "'");
      if (!List.of("", prefix).contains(prefix(own))) {
        dropped.add("the key prefix of cache '" + name + "'");
      }
    }
    log.warn(
        "Stampede replaces RedisCacheManager, so it follows {} only in part. Applied, where no stampede.* property says otherwise: {}. Not applied: {}. Move these settings to stampede.* properties or a StampedeCacheManagerCustomizer, and remove the bean.",
        source,
        applied.isEmpty() ? "nothing" : String.join("; ", applied),
        String.join("; ", dropped.stream().distinct().toList()));
    return settings;
  }

  private void readPolicy(RedisCacheConfiguration from, Layer to, String owner) {
    TtlFunction ttl = from.getTtlFunction();
    if (!ttl.getClass().equals(TtlFunction.persistent().getClass())) {
      dropped.add("the TTL function of " + owner);
    } else if (ttl.getTimeToLive(ANY_CACHE, null).compareTo(Duration.ZERO) > 0) {
      apply(
          to,
          CacheSettings.TTL,
          CacheSettings.nearestTtl(ttl.getTimeToLive(ANY_CACHE, null)),
          owner);
    }
    if (!from.getAllowCacheNullValues()) {
      apply(to, CacheSettings.CACHE_NULLS, false, owner);
    }
    if (from.isTimeToIdleEnabled()) {
      dropped.add("time-to-idle for " + owner);
    }
  }

  /** What the old prefix has beside the cache's name and its separator. */
  private String prefix(RedisCacheConfiguration configuration) {
    if (!configuration.usePrefix()) {
      return "";
    }
    String prefix;
    try {
      prefix = configuration.getKeyPrefixFor(ANY_CACHE);
    } catch (RuntimeException e) {
      throw varyingPrefix("fails with " + e);
    }
    if (configuration.getKeyPrefix().getClass().getNestHost() != CacheKeyPrefix.class) {
      // A prefix that holds the current tenant is all that keeps tenants' values apart.
      if (prefix.matches("(.*[^A-Za-z])?null([^A-Za-z].*)?")
          || !prefix.equals(configuration.getKeyPrefixFor(ANY_CACHE))) {
        throw varyingPrefix("gives '" + prefix + "'");
      }
      dropped.add(
          "computing the key prefix for each call (if it holds a tenant, you must put that in the keys)");
    }
    return prefix.replaceFirst(ANY_CACHE + ":*", "");
  }

  private InvalidSettingsException varyingPrefix(String symptom) {
    return new InvalidSettingsException(
        "The key prefix from %s seems to depend on the caller: at start-up it %s. Stampede has one prefix, so callers who were kept apart would share values."
            .formatted(source, symptom),
        "Put what varies into the keys, with a KeyGenerator for example, and remove the computed prefix.");
  }

  private <T> void apply(Layer layer, Setting<T> setting, T value, String owner) {
    layer.put(setting, value, source);
    applied.add("%s=%s for %s".formatted(setting.name(), ValueType.print(value), owner));
  }
}
