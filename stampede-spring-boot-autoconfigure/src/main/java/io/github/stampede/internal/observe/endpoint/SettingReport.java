package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.config.Effective;
import io.github.stampede.internal.config.Settings;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A setting's value, and where it came from. */
record SettingReport(String value, String source) {
  static final SettingReport UNCHANGED = new SettingReport("unchanged", Settings.IN_PLACE);

  static Map<String, SettingReport> byName(List<Effective> settings) {
    Map<String, SettingReport> reports = new LinkedHashMap<>();
    settings.forEach(it -> reports.put(it.name(), of(it)));
    return reports;
  }

  /** Stampede's zero for a time that an application's cache decides does not mean "for ever". */
  private static SettingReport of(Effective setting) {
    return setting.source().equals(Settings.IN_PLACE) && setting.value().equals("0")
        ? UNCHANGED
        : new SettingReport(setting.value(), setting.source());
  }
}
