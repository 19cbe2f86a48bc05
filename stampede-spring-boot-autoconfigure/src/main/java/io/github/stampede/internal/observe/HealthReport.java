package io.github.stampede.internal.observe;

import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.manager.ManagedCache;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.spring.cache.CacheBacklog;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The caches' health, in terms that suit both generations of Boot's API. It reads the breakers and
 * does not wait for Redis, so it never hangs.
 *
 * @param status {@code UP}, or {@code DEGRADED}, which Boot leaves out of the overall status and
 *     answers with HTTP 200
 */
public record HealthReport(String status, Map<String, Object> details) {

  public static HealthReport of(ManagerMonitor monitor) {
    Map<String, Object> details = new LinkedHashMap<>();
    String status = "UP";
    for (ObservedManager manager : monitor.managers()) {
      Engine engine = manager.runtime().engine();
      boolean open = engine.isDegraded();
      Map<String, Object> own = new LinkedHashMap<>();
      own.put("breakerOpen", open);
      own.put("replayBacklog", engine.backlog());
      String refusal = manager.runtime().refusal();
      if (!refusal.isEmpty()) {
        own.put("refusedCaches", manager.caches().stream().map(ObservedCache::name).toList());
        own.put("reason", refusal);
      }
      List<String> problems = new ArrayList<>(engine.problems());
      for (ManagedCache cache : manager.runtime().caches()) {
        CacheBacklog backlog = CacheBacklog.of(cache.cache());
        if (backlog != null) {
          problems.addAll(backlog.problems());
        }
      }
      if (!problems.isEmpty()) {
        own.put("problems", problems);
      }
      details.put(manager.name(), own);
      if (open || !refusal.isEmpty() || !problems.isEmpty()) {
        status = "DEGRADED";
      }
    }
    return new HealthReport(status, details);
  }
}
