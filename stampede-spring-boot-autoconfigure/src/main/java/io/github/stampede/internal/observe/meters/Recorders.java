package io.github.stampede.internal.observe.meters;

import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.BaseUnits;

/** The meters of a cache that are told of each event. None is on the path of a fresh hit. */
record Recorders(Timer loadTime, Timer waitTime, Timer staleAge, DistributionSummary valueSize) {

  static Recorders in(MeterRegistry registry, Tags tags) {
    return new Recorders(
        Timer.builder("stampede.load.duration")
            .description("The origin's own time for a load")
            .tags(tags)
            .register(registry),
        Timer.builder("stampede.wait.duration")
            .description("How long a caller waited for others' loads")
            .tags(tags)
            .register(registry),
        Timer.builder("stampede.stale.age")
            .description("How long past its TTL a stale value was when served")
            .tags(tags)
            .register(registry),
        DistributionSummary.builder("stampede.value.size")
            .description("The size of a value as stored, with its header")
            .baseUnit(BaseUnits.BYTES)
            .tags(tags)
            .register(registry));
  }
}
