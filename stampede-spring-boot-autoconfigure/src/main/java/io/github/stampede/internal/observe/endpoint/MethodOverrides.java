package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.PropertyText;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.observe.meters.ObservedCache;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** Finds where the annotations of a cache's methods depart from its policy. */
final class MethodOverrides {
  private static final Map<String, Function<Policy, Duration>> ATTRIBUTES =
      Map.of(
          CacheSettings.TTL.name(), Policy::ttl,
          CacheSettings.STALE_WHILE_REVALIDATE.name(), Policy::staleWhileRevalidate,
          CacheSettings.STALE_IF_ERROR.name(), Policy::staleIfError);

  private MethodOverrides() {}

  /** By method, then by setting. */
  static Map<String, Map<String, SettingReport>> of(ObservedCache cache) {
    Map<String, Map<String, SettingReport>> methods = new TreeMap<>();
    cache
        .cacheState()
        .methodPolicies()
        .forEach(
            (method, own) -> methods.put(method, differences(own, cache.cacheState().policy())));
    methods.values().removeIf(Map::isEmpty);
    return methods;
  }

  private static Map<String, SettingReport> differences(Policy own, Policy usual) {
    Map<String, SettingReport> settings = new TreeMap<>();
    ATTRIBUTES.forEach(
        (name, setting) -> {
          if (!setting.apply(own).equals(setting.apply(usual))) {
            settings.put(
                name, new SettingReport(PropertyText.of(setting.apply(own)), "annotation"));
          }
        });
    return settings;
  }
}
