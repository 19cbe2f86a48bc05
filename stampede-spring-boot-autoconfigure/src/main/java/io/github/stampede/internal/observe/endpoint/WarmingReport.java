package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.observe.meters.Labels;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.warm.Warmers;
import io.github.stampede.internal.warm.WarmingProgress;
import org.jspecify.annotations.Nullable;

/** A cache's latest warming on this node. */
record WarmingReport(
    String state,
    long loaded,
    long skipped,
    long failed,
    long elapsedMillis,
    @Nullable String failure) {

  /** Null if the cache has no warmer. */
  static @Nullable WarmingReport of(ObservedCache cache, Warmers warmers) {
    if (!warmers.warms(cache.cacheState())) {
      return null;
    }
    WarmingProgress run = warmers.progress(cache.name()).orElseThrow();
    long millis = run.elapsed().toMillis();
    return new WarmingReport(
        Labels.of(run.state()), run.loaded(), run.skipped(), run.failed(), millis, run.failure());
  }
}
