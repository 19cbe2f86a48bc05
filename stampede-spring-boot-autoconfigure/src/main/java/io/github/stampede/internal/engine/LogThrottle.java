package io.github.stampede.internal.engine;

import java.time.Duration;

/** Lets a warning through once in ten seconds, however many keys have the same trouble. */
final class LogThrottle {
  private static final long QUIET = Duration.ofSeconds(10).toNanos();

  private boolean used;
  private long last;

  synchronized boolean allows(long now) {
    if (used && now - last < QUIET) {
      return false;
    }
    used = true;
    last = now;
    return true;
  }
}
