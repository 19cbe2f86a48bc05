package io.github.stampede.internal.observe.meters;

import io.github.stampede.internal.engine.CacheEvents;
import io.github.stampede.internal.engine.LoadCause;
import io.micrometer.common.KeyValues;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One load as an observation: a child of the caller's, and the parent of the origin's. */
final class LoadObservation implements CacheEvents.LoadWatch {
  private final Observation observation;

  /**
   * A blocking load ends inside its scope and an asynchronous one after it. Whichever comes last
   * stops it.
   */
  private final AtomicInteger unfinished = new AtomicInteger(2);

  private LoadObservation(Observation observation) {
    this.observation = observation;
  }

  /** Starts observing loads of one cache. */
  record Source(ObservationRegistry registry, KeyValues cache) {
    static final Source NONE = new Source(ObservationRegistry.NOOP, KeyValues.empty());

    CacheEvents.LoadWatch start(LoadCause cause, int keys) {
      if (registry.isNoop()) {
        return CacheEvents.LoadWatch.NONE;
      }
      return new LoadObservation(
          Observation.createNotStarted("stampede.load", registry)
              .contextualName("cache load")
              .lowCardinalityKeyValues(cache.and("cause", Labels.of(cause)))
              .highCardinalityKeyValue("key.count", Integer.toString(keys))
              .start());
    }
  }

  @Override
  public void around(Runnable load) {
    try {
      observation.scoped(load);
    } finally {
      finish();
    }
  }

  @Override
  public void ended(long nanos, @Nullable Throwable failure) {
    if (failure != null) {
      observation.error(failure);
    }
    finish();
  }

  private void finish() {
    if (unfinished.decrementAndGet() == 0) {
      observation.stop();
    }
  }
}
