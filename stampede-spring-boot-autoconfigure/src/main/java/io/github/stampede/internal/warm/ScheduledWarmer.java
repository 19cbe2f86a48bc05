package io.github.stampede.internal.warm;

import io.github.stampede.StampedeWarmer;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.EngineEnvironment;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides when one cache is warmed. It has at most one run at a time, and threads only then. */
final class ScheduledWarmer {
  private static final long FIRST_RETRY = Duration.ofSeconds(10).toNanos();
  private static final long LONGEST_RETRY = Duration.ofMinutes(10).toNanos();

  private final StampedeWarmer<?> warmer;
  private final WarmingSettings settings;
  private final CacheState cacheState;
  private final EngineEnvironment env;
  private final ThreadFactory threads;
  private final CountDownLatch stop = new CountDownLatch(1);
  private final CountDownLatch firstRunEnded = new CountDownLatch(1);
  private volatile long begunAt;

  // Guarded by this.
  private @Nullable WarmingRun<?> latest;
  private @Nullable Thread runner;
  private EngineEnvironment.Timer next = EngineEnvironment.Timer.NONE;
  private long retryAfter;

  ScheduledWarmer(
      StampedeWarmer<?> warmer,
      WarmingSettings settings,
      CacheState cacheState,
      EngineEnvironment env,
      @Nullable ClassLoader classLoader) {
    this.warmer = warmer;
    this.settings = settings;
    this.cacheState = cacheState;
    this.env = env;
    this.threads =
        task -> {
          Thread thread = new Thread(null, task, "stampede-warming-" + cacheState.name(), 0, false);
          thread.setDaemon(true);
          thread.setContextClassLoader(classLoader);
          return thread;
        };
  }

  CacheState cacheState() {
    return cacheState;
  }

  synchronized void begin() {
    begunAt = env.nanos();
    if (settings.onStartup()) {
      start();
    } else if (runner == null) {
      planNext();
    }
  }

  /** Starts a run, and answers false if there is one already or the application is stopping. */
  synchronized boolean start() {
    if (runner != null || stop.getCount() == 0) {
      return false;
    }
    next.cancel();
    ExecutorService loaders = Executors.newSingleThreadExecutor(threads);
    WarmingRun<?> run = new WarmingRun<>(warmer, settings, cacheState, new UntilStopped(), loaders);
    latest = run;
    runner =
        threads.newThread(
            () -> {
              WarmingProgress result = run.run();
              loaders.shutdownNow();
              ended(result);
            });
    runner.start();
    return true;
  }

  /** A run counts as running until another could be started. */
  synchronized WarmingProgress progress() {
    WarmingProgress progress = latest == null ? WarmingProgress.IDLE : latest.progress();
    return runner == null ? progress : progress.stillRunning();
  }

  /** Waits for the run at start-up, and answers false if its timeout came first. */
  boolean awaitReadiness() throws InterruptedException {
    long timeout = settings.readinessTimeout().toNanos();
    return !settings.onStartup()
        || timeout == 0
        || firstRunEnded.await(timeout - (env.nanos() - begunAt), TimeUnit.NANOSECONDS);
  }

  /** Ends a run after its batch, and returns its thread if there is one. */
  synchronized Optional<Thread> stop() {
    stop.countDown();
    next.cancel();
    firstRunEnded.countDown();
    return Optional.ofNullable(runner);
  }

  private synchronized void ended(WarmingProgress result) {
    runner = null;
    retryAfter =
        result.state() == WarmingProgress.State.FAILED
            ? Math.min(LONGEST_RETRY, Math.max(FIRST_RETRY, 2 * retryAfter))
            : 0;
    firstRunEnded.countDown();
    planNext();
  }

  private void planNext() {
    ZonedDateTime now = ZonedDateTime.now(ZoneId.systemDefault());
    ZonedDateTime byCron = settings.cron() == null ? null : settings.cron().next(now);
    Stream.of(
            settings.interval(),
            byCron == null ? null : Duration.between(now, byCron),
            retryAfter == 0 ? null : Duration.ofNanos(retryAfter))
        .filter(Objects::nonNull)
        .min(Duration::compareTo)
        .filter(delay -> stop.getCount() > 0)
        .ifPresent(delay -> next = env.schedule(delay.toNanos(), this::start));
  }

  private final class UntilStopped implements WarmingClock {
    @Override
    public long nanos() {
      return env.nanos();
    }

    @Override
    public boolean pause(long nanos) throws InterruptedException {
      return !stop.await(nanos, TimeUnit.NANOSECONDS);
    }
  }
}
