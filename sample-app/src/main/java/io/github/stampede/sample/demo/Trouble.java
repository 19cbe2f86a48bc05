package io.github.stampede.sample.demo;

import java.time.Duration;

/** What a visitor can do to both sides at once. Each ends by itself. */
enum Trouble {
  EXPIRE_KEY(Duration.ZERO),
  // The database's troubles outlast the TTL. Otherwise both caches might never notice them.
  SLOW_DATABASE(Duration.ofSeconds(12)),
  BREAK_DATABASE(Duration.ofSeconds(12)),
  FREEZE_REDIS(Duration.ofSeconds(4));

  private final Duration duration;

  Trouble(Duration duration) {
    this.duration = duration;
  }

  Duration duration() {
    return duration;
  }
}
