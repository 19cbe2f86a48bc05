package io.github.stampede.internal.behind;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.ManagerSettings;
import java.time.Duration;

/** The properties that concern one cache's write-behind. */
record WriteBehindSettings(
    Duration delay, int batchSize, int maxPending, Duration lease, String keyPrefix) {
  private static final Duration SHORTEST_POLL = Duration.ofMillis(10);
  private static final Duration LONGEST_POLL = Duration.ofSeconds(1);

  static WriteBehindSettings of(CacheSettings cache, Layer manager) {
    Layer values = cache.values();
    return new WriteBehindSettings(
        values.get(CacheSettings.WRITE_BEHIND_DELAY),
        values.get(CacheSettings.WRITE_BEHIND_BATCH_SIZE),
        values.get(CacheSettings.WRITE_BEHIND_MAX_PENDING),
        values.get(CacheSettings.LEASE),
        manager.get(ManagerSettings.KEY_PREFIX));
  }

  /** How often a node looks for puts that are due. */
  Duration poll() {
    if (delay.compareTo(SHORTEST_POLL) < 0) {
      return SHORTEST_POLL;
    }
    return delay.compareTo(LONGEST_POLL) > 0 ? LONGEST_POLL : delay;
  }
}
