package io.github.stampede.internal.engine;

import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Notices that a cache is cleared often enough for {@code clear: instant} to pay. */
public final class ClearRate {
  public static final int OFTEN_PER_MINUTE = 10;

  private static final Logger log = LoggerFactory.getLogger(ClearRate.class);
  private static final long MINUTE = Duration.ofMinutes(1).toNanos();

  private final String cache;
  private long since;
  private int count;

  ClearRate(String cache) {
    this.cache = cache;
  }

  /** Whether this node has ever swept the cache that often. */
  public synchronized boolean isHigh() {
    return count >= OFTEN_PER_MINUTE;
  }

  synchronized void swept(long now) {
    if (isHigh()) {
      return;
    }
    if (count == 0 || now - since > MINUTE) {
      since = now;
      count = 0;
    }
    count++;
    if (isHigh()) {
      log.warn(
          "Cache '{}' was cleared {} times within a minute, and a clear scans all of Redis's keys. Set stampede.caches[{}].clear=instant, which takes one command.",
          cache,
          count,
          cache);
    }
  }
}
