package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.observe.ObservedManager;
import io.github.stampede.internal.warm.Warmers;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/** The endpoint's answer about all caches. */
record Overview(Map<String, Manager> cacheManagers) implements OperationResponseBody {

  record Manager(
      boolean breakerOpen,
      int replayBacklog,
      Map<String, SettingReport> settings,
      Map<String, CacheReport> caches) {}

  static Overview of(List<ObservedManager> managers, Warmers warmers, KeyPrivacy.View view) {
    Map<String, Manager> reports = new LinkedHashMap<>();
    for (ObservedManager manager : managers) {
      Map<String, CacheReport> caches = new LinkedHashMap<>();
      manager
          .caches()
          .forEach(cache -> caches.put(cache.name(), CacheReport.of(cache, warmers, view)));
      Engine engine = manager.runtime().engine();
      reports.put(
          manager.name(),
          new Manager(
              engine.isDegraded(),
              engine.backlog(),
              SettingReport.byName(manager.runtime().settings().describe()),
              caches));
    }
    return new Overview(reports);
  }
}
