package io.github.stampede.internal.observe.meters;

import io.github.stampede.internal.audit.AuditResult;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.observe.misses.MissCause;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Registers all the meters of one cache at once, so that a rate sees the first event of each.
 * Counters and gauges are read when scraped, and hold the cache weakly.
 */
final class CacheMeters extends CacheMeterBinder<ObservedCache> {
  private final ObservedCache cache;
  private final Tags tags;

  CacheMeters(ObservedCache cache, Tags manager) {
    // Boot adds "name" to other caches' meters, and Prometheus wants equal tag keys for a name.
    super(cache, cache.name(), manager.and("name", cache.name()));
    this.cache = cache;
    this.tags = manager.and("cache", cache.name());
  }

  /** Unknown: Redis would have to be scanned for it. */
  @Override
  protected @Nullable Long size() {
    return null;
  }

  @Override
  protected long hitCount() {
    return cache.statistics().hits();
  }

  @Override
  protected Long missCount() {
    return cache.statistics().misses();
  }

  @Override
  protected Long evictionCount() {
    return cache.statistics().evictions.sum();
  }

  @Override
  protected long putCount() {
    return cache.statistics().puts.sum();
  }

  @Override
  protected void bindImplementationSpecificMetrics(MeterRegistry registry) {
    bindCounters(registry);
    bindGauges(registry);
  }

  private void bindCounters(MeterRegistry registry) {
    for (ReadResult result : ReadResult.values()) {
      counter("stampede.results", "Reads of one key", counts -> counts.results.of(result))
          .tags("tier", result.tier(), "result", result.label())
          .register(registry);
    }
    for (MissCause cause : MissCause.values()) {
      counter("stampede.misses", "Why reads missed", counts -> counts.missCauses.count(cause))
          .tag("cause", Labels.of(cause))
          .register(registry);
    }
    for (LoadCause cause : LoadCause.values()) {
      loads(cause, "success", counts -> counts.succeededLoads.of(cause)).register(registry);
      loads(cause, "failure", counts -> counts.failedLoads.of(cause)).register(registry);
    }
    counter(
            "stampede.loads.saved",
            "Misses that were answered by another caller's load",
            counts -> counts.results.of(ReadResult.SHARED))
        .register(registry);
    for (AuditResult result : AuditResult.values()) {
      FunctionCounter.builder("stampede.audits", cache.auditor(), it -> it.findings().count(result))
          .description("Hits that were compared with the origin")
          .tags(tags.and("result", Labels.of(result)))
          .register(registry);
    }
    for (CountedEvent incident : CountedEvent.values()) {
      counter(incident.meter(), incident.description(), counts -> counts.incidents.of(incident))
          .register(registry);
    }
  }

  private void bindGauges(MeterRegistry registry) {
    gauge("stampede.waiters", "Callers waiting for another's load", ObservedCache::waiters)
        .register(registry);
    gauge("stampede.loads.running", "Loads under way", it -> it.statistics().runningLoads.get())
        .register(registry);
    gauge(
            "stampede.loads.queued",
            "Loads waiting for a permit",
            it -> it.cacheState().queuedLoads())
        .register(registry);
    gauge("stampede.local.size", "Keys in the local tier", it -> it.cacheState().local().size())
        .register(registry);
    gauge("stampede.enabled", "0 while switched off", it -> it.cacheState().isEnabled() ? 1 : 0)
        .register(registry);
  }

  private FunctionCounter.Builder<CacheStatistics> loads(
      LoadCause cause, String outcome, ToDoubleFunction<CacheStatistics> count) {
    return counter("stampede.loads", "Calls of the origin that have ended", count)
        .tags("cause", Labels.of(cause), "outcome", outcome);
  }

  private FunctionCounter.Builder<CacheStatistics> counter(
      String name, String description, ToDoubleFunction<CacheStatistics> count) {
    return FunctionCounter.builder(name, cache.statistics(), count)
        .description(description)
        .tags(tags);
  }

  private Gauge.Builder<ObservedCache> gauge(
      String name, String description, ToDoubleFunction<ObservedCache> value) {
    return Gauge.builder(name, cache, value).description(description).tags(tags);
  }
}
