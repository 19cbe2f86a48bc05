package io.github.stampede.internal.filter;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.store.filter.FilterStorage;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tries to make this node the filter's keeper, which is the one node that holds its lease. The
 * keeper builds the filter when it takes over, when the filter is missing, and at the rebuild
 * interval.
 */
final class FilterMaintainer {
  private static final Logger log = LoggerFactory.getLogger(FilterMaintainer.class);
  private static final long TICK = Duration.ofSeconds(1).toNanos();
  private static final long LONGEST_BACKOFF = Duration.ofMinutes(5).toNanos();

  private final StampedeExistingKeys source;
  private final FilterSettings settings;
  private final FilterStorage storage;
  private final EngineEnvironment env;
  private final long token;
  private final CountDownLatch stop = new CountDownLatch(1);
  private volatile boolean keeper;

  // Guarded by this.
  private CompletableFuture<Void> building = completedFuture(null);
  private boolean builtAsKeeper;
  private long buildEndedAt;
  private long backoff;

  FilterMaintainer(
      StampedeExistingKeys source,
      FilterSettings settings,
      FilterStorage storage,
      EngineEnvironment env) {
    this.source = source;
    this.settings = settings;
    this.storage = storage;
    this.env = env;
    this.token = env.token();
    this.buildEndedAt = env.nanos();
  }

  boolean isKeeper() {
    return keeper;
  }

  void start() {
    env.schedule(0, this::tick);
  }

  /** Ends a build at its next key. The future completes once another node may take over. */
  synchronized CompletableFuture<Boolean> stop() {
    stop.countDown();
    return building.thenCompose(ended -> resign());
  }

  private void tick() {
    if (stop.getCount() == 0) {
      return;
    }
    long askedAt = env.nanos();
    CompletableFuture<Void> tended =
        isBackingOff(askedAt)
            ? completedFuture(null)
            : storage.tend(token).thenAccept(duty -> take(duty, askedAt));
    tended.whenComplete((done, failure) -> env.schedule(TICK, this::tick));
  }

  private synchronized boolean isBackingOff(long now) {
    return building.isDone() && now - buildEndedAt < backoff;
  }

  private void take(FilterStorage.Duty duty, long askedAt) {
    CompletableFuture<Void> started = new CompletableFuture<>();
    synchronized (this) {
      if (askedAt - buildEndedAt < 0) {
        return; // The reply may tell of the filter as it was before the last build finished.
      }
      keeper = duty != FilterStorage.Duty.NONE;
      builtAsKeeper &= keeper;
      if (!keeper || !building.isDone() || stop.getCount() == 0 || !isDue(duty, askedAt)) {
        return;
      }
      building = started;
    }
    env.execute(() -> build(started));
  }

  /** A new keeper builds at once, as it cannot know what was written while there was none. */
  private boolean isDue(FilterStorage.Duty duty, long now) {
    long interval = settings.rebuildInterval().toNanos();
    return duty == FilterStorage.Duty.BUILD
        || !builtAsKeeper
        || (interval > 0 && now - buildEndedAt >= interval);
  }

  private void build(CompletableFuture<Void> started) {
    boolean finished = false;
    try {
      finished = new FilterBuild(source, settings, storage, stop).run(token);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (RuntimeException e) {
      log.warn(
          "The filter of cache '{}' could not be built. Loads go through until a later attempt succeeds.",
          source.cacheName(),
          e);
    } finally {
      if (!finished) {
        resign(); // The fault may be this node's alone.
      }
      synchronized (this) {
        builtAsKeeper = finished;
        buildEndedAt = env.nanos();
        backoff = finished ? 0 : Math.min(LONGEST_BACKOFF, Math.max(TICK, 2 * backoff));
        started.complete(null);
      }
    }
  }

  private CompletableFuture<Boolean> resign() {
    keeper = false;
    return storage.resign(token);
  }
}
