package io.github.stampede.internal.observe;

import io.github.stampede.internal.engine.Engine;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The caches' health, in terms that suit both generations of Boot's API. It reads the breakers and
 * sends nothing to Redis, so it never hangs.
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
      details.put(manager.name(), Map.of("breakerOpen", open, "replayBacklog", engine.backlog()));
      if (open) {
        status = "DEGRADED";
      }
    }
    return new HealthReport(status, details);
  }
}
