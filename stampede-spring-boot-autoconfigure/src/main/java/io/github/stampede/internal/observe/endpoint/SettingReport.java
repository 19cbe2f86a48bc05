package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.Effective;
import io.github.stampede.internal.config.PropertyText;
import io.github.stampede.internal.config.Settings;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.CacheState;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** A setting's value, and where it came from. */
record SettingReport(String value, String source) {
  static final SettingReport UNCHANGED = new SettingReport("unchanged", Settings.IN_PLACE);

  /** The settings that a method's annotation can override. */
  private static final Map<String, Function<Policy, Duration>> OVERRIDABLE =
      Map.of(
          CacheSettings.TTL.name(), Policy::ttl,
          CacheSettings.STALE_WHILE_REVALIDATE.name(), Policy::staleWhileRevalidate,
          CacheSettings.STALE_IF_ERROR.name(), Policy::staleIfError);

  static Map<String, SettingReport> byName(List<Effective> settings) {
    Map<String, SettingReport> reports = new LinkedHashMap<>();
    settings.forEach(it -> reports.put(it.name(), of(it)));
    return reports;
  }

  /** Where the annotations of a cache's methods depart from its policy, by method and setting. */
  static Map<String, Map<String, SettingReport>> overridesIn(CacheState cache) {
    Map<String, Map<String, SettingReport>> methods = new TreeMap<>();
    cache
        .methodPolicies()
        .forEach((name, own) -> methods.put(name, differences(own, cache.policy())));
    methods.values().removeIf(Map::isEmpty);
    return methods;
  }

  private static Map<String, SettingReport> differences(Policy own, Policy usual) {
    Map<String, SettingReport> settings = new TreeMap<>();
    OVERRIDABLE.forEach(
        (name, setting) -> {
          Duration value = setting.apply(own);
          if (!value.equals(setting.apply(usual))) {
            settings.put(name, new SettingReport(PropertyText.of(value), "annotation"));
          }
        });
    return settings;
  }

  /**
   * Where the application's own cache decides a time, Stampede's setting is zero. Showing that
   * would read as "for ever".
   */
  private static SettingReport of(Effective setting) {
    return setting.source().equals(Settings.IN_PLACE) && setting.value().equals("0")
        ? UNCHANGED
        : new SettingReport(setting.value(), setting.source());
  }
}
