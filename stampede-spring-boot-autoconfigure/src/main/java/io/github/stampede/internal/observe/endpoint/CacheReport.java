package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.observe.Protections;
import io.github.stampede.internal.observe.meters.Labels;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.warm.Warmers;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/**
 * The endpoint's answer about one cache on this node.
 *
 * @param switchedOff by the fleet's kill switch, as opposed to the cache's own setting
 * @param invalidation the tables that it reads and the writes that evict it, if that is automatic
 */
public record CacheReport(
    boolean enabled,
    boolean switchedOff,
    ProtectionReport protection,
    List<TuningHint> advice,
    @Nullable Map<String, Object> invalidation,
    List<HotKey> hottestKeys,
    List<Load> loadsInFlight,
    int waiters,
    int queuedLoads,
    long localSize,
    @Nullable WarmingReport warming,
    @Nullable AuditReport audit,
    CounterReport counters,
    Map<String, SettingReport> policy,
    Map<String, Map<String, SettingReport>> overrides)
    implements OperationResponseBody {
  private static final int MOST_KEYS = 10;
  private static final int MOST_LOADS = 100;

  public record HotKey(String key, long readsPerSecond) {}

  record Load(String key, String cause, long runningMillis, int waiters) {
    static Load of(Engine.RunningLoad load, KeyPrivacy.View view) {
      return new Load(
          view.key(load.key()),
          Labels.of(load.cause()),
          load.runningFor().toMillis(),
          load.waiters());
    }
  }

  static CacheReport of(
      ObservedCache cache, Protections protections, Warmers warmers, KeyPrivacy.View view) {
    return new CacheReport(
        cache.cacheState().isEnabled(),
        cache.engine().switches().isOff(cache.name()),
        ProtectionReport.of(protections.of(cache)),
        TuningHint.on(cache),
        invalidationOf(cache),
        cache.hottest(MOST_KEYS).stream()
            .map(hot -> new HotKey(view.key(hot.key()), hot.readsPerSecond()))
            .toList(),
        cache.engine().runningLoads(cache.cacheState()).stream()
            .limit(MOST_LOADS)
            .map(load -> Load.of(load, view))
            .toList(),
        cache.waiters(),
        cache.cacheState().queuedLoads(),
        cache.cacheState().local().size(),
        WarmingReport.of(cache, warmers),
        AuditReport.of(cache.auditor(), view),
        CounterReport.of(cache.statistics()),
        SettingReport.byName(cache.managed().settings().describe()),
        SettingReport.overridesIn(cache.cacheState()));
  }

  private static @Nullable Map<String, Object> invalidationOf(ObservedCache cache) {
    if (cache.cacheState().policy().invalidation() != Policy.Invalidation.AUTO) {
      return null;
    }
    return cache
        .managed()
        .cache()
        .parts()
        .manager()
        .application()
        .tracker()
        .map(tracker -> tracker.describe(cache.name()))
        .orElse(null);
  }
}
