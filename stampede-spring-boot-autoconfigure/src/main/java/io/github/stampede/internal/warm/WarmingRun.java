package io.github.stampede.internal.warm;

import io.github.stampede.StampedeWarmer;
import io.github.stampede.internal.engine.CacheState;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One pass over a warmer's keys, holding one batch at a time. Nodes that run together need no plan:
 * each reads all the keys, and the leases give every load to one of them.
 */
final class WarmingRun<K> {
  private static final Logger log = LoggerFactory.getLogger(WarmingRun.class);
  private static final long SECOND = Duration.ofSeconds(1).toNanos();
  private static final long REPORT_EVERY = 10 * SECOND;
  private static final long FIRST_BACKOFF = SECOND / 10;
  private static final long LONGEST_BACKOFF = 5 * SECOND;

  /** The stream may hold a database cursor, so a run does not sit out a long outage. */
  static final int MOST_SETBACKS_IN_A_ROW = 10;

  private final StampedeWarmer<K> warmer;
  private final WarmingSettings settings;
  private final CacheState cacheState;
  private final WarmingClock clock;
  private final Executor loaders;
  private final long startedAt;
  private final List<K> pending = new ArrayList<>();
  private long nextBatchAt;
  private long reportedAt;
  private int setbacks;
  private long keys;
  private long loaded;
  private long failed;
  private @Nullable Throwable failure;
  private volatile WarmingProgress progress;

  /**
   * Prepares a run.
   *
   * @param loaders runs batches on another thread than the stream's, and so outside its transaction
   */
  WarmingRun(
      StampedeWarmer<K> warmer,
      WarmingSettings settings,
      CacheState cacheState,
      WarmingClock clock,
      Executor loaders) {
    this.warmer = warmer;
    this.settings = settings;
    this.cacheState = cacheState;
    this.clock = clock;
    this.loaders = loaders;
    this.startedAt = clock.nanos();
    this.nextBatchAt = startedAt;
    this.reportedAt = startedAt;
    this.progress = WarmingProgress.IDLE.stillRunning();
  }

  WarmingProgress progress() {
    return progress;
  }

  /** Blocks until the run has ended, and answers how. */
  WarmingProgress run() {
    try {
      awaitTurn();
      log.info("Warming cache '{}'", cacheState.name());
      warmer.forEachKey(this::take);
      if (!pending.isEmpty()) {
        warmPending();
      }
      report(WarmingProgress.State.DONE);
    } catch (Stopped e) {
      report(WarmingProgress.State.STOPPED);
    } catch (Exception | Error e) {
      failure = e instanceof GaveUp ? e.getCause() : e;
      log.warn(
          "Warming cache '{}' failed, and will be tried again later", cacheState.name(), failure);
      report(WarmingProgress.State.FAILED);
    }
    return progress;
  }

  private void take(K key) {
    if (pending.isEmpty()) {
      awaitTurn();
    }
    pending.add(key);
    if (pending.size() == settings.batchSize()) {
      warmPending();
    }
  }

  private void warmPending() {
    List<K> batch = List.copyOf(pending);
    pending.clear();
    WarmingBatch.Result result = attempt(batch);
    while (result instanceof WarmingBatch.Unstored unstored) {
      backOff(unstored.failure());
      result = attempt(batch);
    }
    if (result instanceof WarmingBatch.Missed && keys == 0) {
      throw new IllegalStateException(
          "The loader of the warmer of cache '%s' did not warm it. It must call StampedeCache.warm or a cached method of that cache: through the bean, on the thread that it was called on, and subscribing to a Mono."
              .formatted(cacheState.name()));
    }
    keys += batch.size();
    if (result instanceof WarmingBatch.Warmed warmed) {
      setbacks = 0;
      // A loader may turn each key into several entries.
      loaded += Math.min(batch.size(), warmed.loaded());
      delayNextBatchFor(warmed.loaded());
    } else if (result instanceof WarmingBatch.Failed lost) {
      skip(batch, lost.thrown());
    }
    publish(WarmingProgress.State.RUNNING);
    if (clock.nanos() - reportedAt >= REPORT_EVERY) {
      report(WarmingProgress.State.RUNNING);
    }
  }

  private WarmingBatch.Result attempt(List<K> batch) {
    awaitTurn();
    nextBatchAt = clock.nanos();
    try {
      return CompletableFuture.supplyAsync(
              () -> WarmingBatch.run(cacheState.name(), () -> warmer.load(batch)), loaders)
          .get();
    } catch (ExecutionException e) {
      throw new GaveUp(Objects.requireNonNullElse(e.getCause(), e));
    } catch (InterruptedException e) {
      throw new Stopped();
    }
  }

  /** One bad row must not keep all later keys cold. Callers load this batch's keys as usual. */
  private void skip(List<K> batch, Throwable thrown) {
    if (failed == 0) {
      log.warn(
          "A batch failed while warming cache '{}', and is skipped. Later ones are only counted.",
          cacheState.name(),
          thrown);
    }
    failed += batch.size();
    failure = thrown;
    delayNextBatchFor(batch.size());
    backOff(thrown);
  }

  /** Keeps the run within {@code keys-per-second}. */
  private void delayNextBatchFor(long loads) {
    if (settings.keysPerSecond() > 0) {
      nextBatchAt += loads * SECOND / settings.keysPerSecond();
    }
  }

  private void backOff(Throwable cause) {
    if (++setbacks == MOST_SETBACKS_IN_A_ROW) {
      throw new GaveUp(cause);
    }
    long now = clock.nanos();
    nextBatchAt =
        now
            + Math.max(
                nextBatchAt - now, Math.min(LONGEST_BACKOFF, FIRST_BACKOFF << (setbacks - 1)));
  }

  private void awaitTurn() {
    try {
      if (!clock.pause(Math.max(0, nextBatchAt - clock.nanos())) || !cacheState.isEnabled()) {
        throw new Stopped();
      }
    } catch (InterruptedException e) {
      // The flag stays clear, as the stream and its transaction have yet to be closed.
      throw new Stopped();
    }
  }

  private void publish(WarmingProgress.State state) {
    progress =
        new WarmingProgress(
            state,
            keys,
            loaded,
            failed,
            Duration.ofNanos(clock.nanos() - startedAt),
            failure == null ? null : failure.getClass().getName());
  }

  private void report(WarmingProgress.State state) {
    publish(state);
    reportedAt = clock.nanos();
    log.info(
        "Warming of cache '{}' is {}: {} keys in {} ms, of which {} loaded, {} skipped and {} failed",
        cacheState.name(),
        state,
        keys,
        progress.elapsed().toMillis(),
        loaded,
        progress.skipped(),
        failed);
  }

  /** An exception is the only way out of the user's stream. */
  private static final class Stopped extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Stopped() {
      super(null, null, false, false);
    }
  }

  private static final class GaveUp extends RuntimeException {
    private static final long serialVersionUID = 1L;

    GaveUp(Throwable cause) {
      super(null, cause, false, false);
    }
  }
}
