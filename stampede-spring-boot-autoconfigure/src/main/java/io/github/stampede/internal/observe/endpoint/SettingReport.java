package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.config.Effective;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A setting's value, and where it came from. */
record SettingReport(String value, String source) {

  static Map<String, SettingReport> byName(List<Effective> settings) {
    Map<String, SettingReport> reports = new LinkedHashMap<>();
    settings.forEach(it -> reports.put(it.name(), new SettingReport(it.value(), it.source())));
    return reports;
  }
}
