package io.github.stampede.internal.observe.meters;

import io.github.stampede.internal.behind.WriteBehindCache;
import io.github.stampede.internal.behind.WriteBehindCounts;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/**
 * The meters of a cache that has a writer. The gauges are the fleet's, the counters this node's.
 */
public final class WriteBehindMeters implements MeterBinder {
  private final WriteBehindCache cache;
  private final Tags tags;

  public WriteBehindMeters(WriteBehindCache cache) {
    this.cache = cache;
    this.tags =
        Tags.of("cache.manager", Labels.ofManager(cache.manager().name()), "cache", cache.name());
  }

  @Override
  public void bindTo(MeterRegistry meters) {
    Gauge.builder("stampede.writer.pending", cache, WriteBehindCache::pending)
        .description("Keys whose puts are not written yet")
        .tags(tags)
        .register(meters);
    TimeGauge.builder(
            "stampede.writer.age", cache, TimeUnit.MILLISECONDS, it -> it.age().toMillis())
        .description("How long the oldest unwritten put has waited")
        .tags(tags)
        .register(meters);
    Gauge.builder("stampede.writer.dead.letters", cache, WriteBehindCache::deadLetterCount)
        .description("Puts that the writer rejected, and that wait for an operator")
        .tags(tags)
        .register(meters);
    WriteBehindCounts counts = cache.counts();
    String puts = "Puts that were sent to the backlog";
    counter("stampede.writer.puts", puts, "accepted", counts.accepted()).register(meters);
    counter("stampede.writer.puts", puts, "refused", counts.refused()).register(meters);
    String changes = "Changes that were taken from the backlog";
    counter("stampede.writer.changes", changes, "written", counts.written()).register(meters);
    counter("stampede.writer.changes", changes, "rejected", counts.rejected()).register(meters);
    counter("stampede.writer.changes", changes, "retried", counts.retried()).register(meters);
  }

  private FunctionCounter.Builder<LongAdder> counter(
      String name, String description, String result, LongAdder count) {
    return FunctionCounter.builder(name, count, LongAdder::sum)
        .description(description)
        .tags(tags.and("result", result));
  }
}
