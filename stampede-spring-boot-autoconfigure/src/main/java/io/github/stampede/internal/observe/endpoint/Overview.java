package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.observe.ObservedManager;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.warm.Warmers;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/** The endpoint's answer about all caches. */
record Overview(Map<String, Manager> cacheManagers, List<ProtectionReport.Unprotected> unprotected)
    implements OperationResponseBody {

  record Manager(
      boolean breakerOpen,
      int replayBacklog,
      Map<String, SettingReport> settings,
      Map<String, CacheReport> caches) {}

  static Overview of(RequestParameters request, Warmers warmers, KeyPrivacy.View view) {
    List<ObservedManager> managers = request.isOnlyOfUnprotected() ? List.of() : request.managers();
    Map<String, Manager> reports = new LinkedHashMap<>();
    for (ObservedManager manager : managers) {
      Map<String, CacheReport> caches = new LinkedHashMap<>();
      for (ObservedCache cache : manager.caches()) {
        caches.put(cache.name(), CacheReport.of(cache, request.protections(), warmers, view));
      }
      Engine engine = manager.runtime().engine();
      reports.put(
          manager.name(),
          new Manager(
              engine.isDegraded(), engine.backlog(), settingsOf(manager.runtime()), caches));
    }
    return new Overview(
        reports, request.unprotected().stream().map(ProtectionReport.Unprotected::of).toList());
  }

  /** A manager that is protected in place decides its own keys and bytes. */
  private static Map<String, SettingReport> settingsOf(ManagerRuntime runtime) {
    Map<String, SettingReport> settings = SettingReport.byName(runtime.settings().describe());
    if (runtime.isInPlace()) {
      for (String name : List.of("layout", "serializer", "compression")) {
        settings.put(name, SettingReport.UNCHANGED);
      }
    }
    return settings;
  }
}
