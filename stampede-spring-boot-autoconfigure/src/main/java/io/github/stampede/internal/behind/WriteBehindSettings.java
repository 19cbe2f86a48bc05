package io.github.stampede.internal.behind;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.manager.ManagedCache;
import java.time.Duration;

/** One cache's name, and the properties that concern its write-behind. */
record WriteBehindSettings(
    String cache, Duration delay, int batchSize, int maxPending, Duration lease) {
  private static final Duration SHORTEST_POLL = Duration.ofMillis(10);
  private static final Duration LONGEST_POLL = Duration.ofSeconds(1);

  static WriteBehindSettings of(ManagedCache cache) {
    Layer values = cache.settings().values();
    return new WriteBehindSettings(
        cache.cacheState().name(),
        values.get(CacheSettings.WRITE_BEHIND_DELAY),
        values.get(CacheSettings.WRITE_BEHIND_BATCH_SIZE),
        values.get(CacheSettings.WRITE_BEHIND_MAX_PENDING),
        values.get(CacheSettings.LEASE));
  }

  /** How often a node looks for puts that are due. */
  Duration poll() {
    if (delay.compareTo(SHORTEST_POLL) < 0) {
      return SHORTEST_POLL;
    }
    return delay.compareTo(LONGEST_POLL) > 0 ? LONGEST_POLL : delay;
  }
}
