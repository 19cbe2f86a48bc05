package io.github.stampede.internal.observe.meters;

import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.micrometer.common.KeyValues;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.observation.ObservationRegistry;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connects one manager to the application's registries. Its owner serializes the calls. */
public final class ManagerMeters {
  /** A cache has some fifty meters, and Prometheus keeps each for every node. */
  public static final int MOST_CACHES = 1000;

  private static final Logger log = LoggerFactory.getLogger(ManagerMeters.class);
  private static final String MANAGER_TAG = "cache.manager";

  private final ManagerRuntime manager;
  private final String label;
  private final @Nullable MeterRegistry meters;
  private final ObservationRegistry observations;
  private final Set<String> admitted = new HashSet<>();
  private boolean warned;

  public ManagerMeters(
      ManagerRuntime manager, @Nullable MeterRegistry meters, ObservationRegistry observations) {
    this.manager = manager;
    this.label = Labels.ofManager(manager.name());
    this.meters = meters;
    this.observations = observations;
  }

  public void bindManager() {
    if (meters == null) {
      return;
    }
    Gauge.builder("stampede.breaker.open", manager.engine(), it -> it.isDegraded() ? 1 : 0)
        .description("1 while this node does without a Redis primary")
        .tag(MANAGER_TAG, label)
        .register(meters);
    Gauge.builder("stampede.replay.backlog", manager.engine(), Engine::backlog)
        .description("Evictions that wait to be replayed")
        .tag(MANAGER_TAG, label)
        .register(meters);
  }

  /** Connects the timers and the observation, which must exist before the cache's first call. */
  public void prepare(String cache, CacheStatistics statistics) {
    if (!admit(cache)) {
      return;
    }
    statistics.observeWith(
        new LoadObservation.Source(observations, KeyValues.of(MANAGER_TAG, label, "cache", cache)));
    if (meters != null) {
      statistics.recordIn(Recorders.in(meters, Tags.of(MANAGER_TAG, label, "cache", cache)));
    }
  }

  public void bind(ObservedCache cache) {
    prepare(cache.name(), cache.statistics());
    if (meters != null && admitted.contains(cache.name())) {
      CacheMeters binder = new CacheMeters(cache, Tags.of(MANAGER_TAG, label));
      if (manager.isInPlace()) {
        // cache.gets and its kind stay Boot's, which binds them for the application's own caches.
        binder.bindImplementationSpecificMetrics(meters);
      } else {
        binder.bindTo(meters);
      }
    }
  }

  /** Frees the meters' names for a manager that takes this one's place. */
  public void unbind() {
    if (meters != null) {
      meters.getMeters().stream()
          .filter(meter -> label.equals(meter.getId().getTag(MANAGER_TAG)))
          .filter(meter -> !manager.isInPlace() || meter.getId().getName().startsWith("stampede."))
          .forEach(meters::remove);
    }
  }

  private boolean admit(String cache) {
    if (admitted.size() < MOST_CACHES) {
      admitted.add(cache);
    } else if (!warned && !admitted.contains(cache)) {
      warned = true;
      log.warn(
          "Cache manager '{}' has more than {} caches, and the rest get no meters or observations. Put the part of the name that varies into the key or a tag.",
          manager.name(),
          MOST_CACHES);
    }
    return admitted.contains(cache);
  }
}
