package io.github.stampede.internal.engine.load;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.WaiterHint;
import java.time.Duration;

/**
 * The keys whose origin is to be left alone for now. The store holds the fleet's backoff; this copy
 * saves asking it on every read, and stands in for it during an outage.
 */
public final class Backoffs {
  private static final long FIRST = Duration.ofMillis(100).toNanos();
  private static final long LONGEST = Duration.ofSeconds(10).toNanos();
  private static final int MOST_KEYS = 10_000;

  private record Backoff(long until, int failures) {}

  private final EngineEnvironment env;
  private final Cache<Key, Backoff> backoffs;

  public Backoffs(EngineEnvironment env) {
    this.env = env;
    this.backoffs =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .ticker(env::nanos)
            .maximumSize(MOST_KEYS)
            .expireAfterWrite(Duration.ofMinutes(1))
            .build();
  }

  public boolean isActive(Key key) {
    Backoff backoff = backoffs.getIfPresent(key);
    return backoff != null && backoff.until() - env.nanos() > 0;
  }

  /** Starts a backoff that doubles with each failure in a row, on whichever node they were. */
  Release failed(Key key, int fleetFailures) {
    int failures = Math.min(Byte.MAX_VALUE, Math.max(fleetFailures, failuresOf(key)) + 1);
    long full = Math.min(LONGEST, FIRST << Math.min(failures - 1, 16));
    long delay = (long) (full * (1 - env.draw() / 4));
    backoffs.put(key, new Backoff(env.nanos() + delay, failures));
    return new Release(WaiterHint.LEASE, Duration.ofNanos(delay), failures);
  }

  void heard(Key key, Duration left) {
    backoffs.put(key, new Backoff(env.nanos() + left.toNanos(), 0));
  }

  void succeeded(Key key) {
    backoffs.invalidate(key);
  }

  private int failuresOf(Key key) {
    Backoff last = backoffs.getIfPresent(key);
    return last == null ? 0 : last.failures();
  }
}
