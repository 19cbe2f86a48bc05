package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.warm.Warmers;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A cache's latest warming on this node. */
record WarmingReport(
    String state,
    long loaded,
    long skipped,
    long failed,
    long elapsedMillis,
    @Nullable String failure) {

  static Optional<WarmingReport> of(ObservedCache cache, Warmers warmers) {
    return warmers
        .progress(cache.name())
        .filter(run -> warmers.warms(cache.cacheState()))
        .map(
            run ->
                new WarmingReport(
                    run.state().name().toLowerCase(Locale.ROOT),
                    run.loaded(),
                    run.skipped(),
                    run.failed(),
                    run.elapsed().toMillis(),
                    run.failure()));
  }
}
