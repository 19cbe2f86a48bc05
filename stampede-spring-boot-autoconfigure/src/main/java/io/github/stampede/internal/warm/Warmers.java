package io.github.stampede.internal.warm;

import io.github.stampede.StampedeWarmer;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.EngineEnvironment;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** All the warmers of an application. */
public final class Warmers {
  private static final Logger log = LoggerFactory.getLogger(Warmers.class);

  private final @Nullable ClassLoader classLoader;
  private final Map<String, ScheduledWarmer> byCache = new ConcurrentHashMap<>();

  /** The answer to a request to warm. */
  public enum Start {
    STARTED,
    ALREADY_RUNNING,
    NO_WARMER
  }

  /**
   * Creates an empty set.
   *
   * @param classLoader the context class loader that the user's code finds on its threads
   */
  public Warmers(@Nullable ClassLoader classLoader) {
    this.classLoader = classLoader;
  }

  public void add(
      StampedeWarmer<?> warmer,
      WarmingSettings settings,
      CacheState cacheState,
      EngineEnvironment env) {
    if (byCache.putIfAbsent(
            cacheState.name(), new ScheduledWarmer(warmer, settings, cacheState, env, classLoader))
        != null) {
      throw new IllegalStateException(
          "Cache '%s' has two StampedeWarmer beans. Keep one, and join their keys with Stream.concat."
              .formatted(cacheState.name()));
    }
  }

  /** Starts the schedules, and the runs that are due at start-up. */
  public void begin() {
    byCache.values().forEach(ScheduledWarmer::begin);
  }

  /** Blocks until each run at start-up has ended or has had its readiness timeout. */
  public void awaitReadiness() throws InterruptedException {
    for (Map.Entry<String, ScheduledWarmer> cache : byCache.entrySet()) {
      if (!cache.getValue().awaitReadiness()) {
        log.warn(
            "Cache '{}' is not warm after warming.readiness-timeout. It holds back readiness no longer, and warming goes on.",
            cache.getKey());
      }
    }
  }

  /** Whether a warmer serves this very cache, and not another manager's of the same name. */
  public boolean warms(CacheState cacheState) {
    ScheduledWarmer warmer = byCache.get(cacheState.name());
    return warmer != null && warmer.cacheState().equals(cacheState);
  }

  /** Warms a cache now, without waiting for it. */
  public Start start(String cache) {
    ScheduledWarmer warmer = byCache.get(cache);
    if (warmer == null) {
      return Start.NO_WARMER;
    }
    return warmer.start() ? Start.STARTED : Start.ALREADY_RUNNING;
  }

  /** The latest run of a cache, or nothing if it has no warmer. */
  public Optional<WarmingProgress> progress(String cache) {
    return Optional.ofNullable(byCache.get(cache)).map(ScheduledWarmer::progress);
  }

  /**
   * Ends the schedules, and lets each run finish its batch. One that takes longer is interrupted.
   */
  public void stop(Duration grace) throws InterruptedException {
    List<Thread> runners =
        byCache.values().stream().flatMap(warmer -> warmer.stop().stream()).toList();
    long deadline = System.nanoTime() + grace.toNanos();
    try {
      for (Thread runner : runners) {
        TimeUnit.NANOSECONDS.timedJoin(runner, deadline - System.nanoTime());
      }
    } finally {
      runners.forEach(Thread::interrupt);
    }
  }
}
