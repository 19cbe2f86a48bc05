package io.github.stampede.internal.engine.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.store.Store;
import java.time.Duration;

/**
 * Keeps entries that are read from going idle. An entry is written to expire after its
 * time-to-idle, and a read moves that on, without waiting for the store.
 *
 * <p>A node does so at most once in a {@linkplain
 * io.github.stampede.internal.core.Lifespan#idleInterval twentieth} of that time, and a local copy
 * lasts no longer than another twentieth. So an entry ends between nine tenths of its time-to-idle
 * and all of it after its last read.
 */
public final class TimeToIdle {
  private static final int MOST_KEYS = 100_000;

  private final Store store;
  private final Clock clock;

  /** When each key was last extended. Forgetting one only costs a command. */
  private final Cache<Key, Long> extendedAt =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MOST_KEYS).build();

  public TimeToIdle(Store store, Clock clock) {
    this.store = store;
    this.clock = clock;
  }

  /** Notes that a caller read this value from the store. */
  @SuppressWarnings("FutureReturnValueIgnored") // After a failure, the next read tries again.
  void read(CacheState cache, CachedValue value) {
    byte[] version = value.seen().stamp();
    long idle = value.lifespan().timeToIdle(cache.policy());
    if (idle == 0 || version == null) {
      return;
    }
    long now = clock.nanos();
    long interval = value.lifespan().idleInterval(cache.policy());
    Key key = value.typedKey().key();
    Long last = extendedAt.getIfPresent(key);
    if (now - value.lifespan().writtenAt() < interval || (last != null && now - last < interval)) {
      return;
    }
    long left = usefulFor(cache, value, now);
    if (left > 0) {
      extendedAt.put(key, now);
      store
          .extend(key, version, Duration.ofNanos(Math.min(left, idle)))
          .whenComplete(
              (extended, failure) -> {
                if (failure != null || !extended) {
                  extendedAt.invalidate(key);
                }
              });
    }
  }

  /** How many more nanoseconds some reader can use one of the entry's records. */
  private static long usefulFor(CacheState cache, CachedValue value, long now) {
    Duration window = cache.longestStaleWindow();
    long left = value.lifespan().usefulFor(now, window);
    for (EntryVersion.Foreign other : value.seen().foreign()) {
      left = Math.max(left, other.lifespan().usefulFor(now, window));
    }
    return left;
  }
}
