package io.github.stampede.internal.observe.meters;

import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Remembers which of the last 64 fills took half their TTL or more to load, which is where early
 * refresh stops being early enough. The TTL is the entry's own, so an annotation's counts.
 */
public final class SlowLoads {
  private static final int ENOUGH = 3;

  /** A bit for each recent fill, the latest lowest. */
  private long history;

  private @Nullable Finding latest;

  /** How many recent loads were slow, and the last of them. */
  public record Finding(int count, Duration loadTime, Duration ttl) {}

  synchronized void note(Duration loadTime, Duration ttl) {
    history <<= 1;
    if (!ttl.isZero() && loadTime.multipliedBy(2).compareTo(ttl) >= 0) {
      history |= 1;
      latest = new Finding(0, loadTime, ttl);
    }
  }

  public synchronized Optional<Finding> find() {
    int count = Long.bitCount(history);
    return count < ENOUGH || latest == null
        ? Optional.empty()
        : Optional.of(new Finding(count, latest.loadTime(), latest.ttl()));
  }
}
