package io.github.stampede.internal.local;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import java.util.Collection;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * When this node last heard of an eviction, for any key, cache or tag, in constant memory. Names
 * share slots, so a value may be doubted without cause, but is never trusted wrongly.
 */
public final class Invalidations {
  private static final int SLOTS = 1 << 14;

  private final Clock clock;
  private final long origin;
  private final AtomicLongArray keys = new AtomicLongArray(SLOTS);
  private final AtomicLongArray tags = new AtomicLongArray(SLOTS);
  private final AtomicLongArray caches = new AtomicLongArray(SLOTS / 16);
  private final AtomicLongArray everything = new AtomicLongArray(1);

  public Invalidations(Clock clock) {
    this.clock = clock;
    this.origin = clock.nanos();
  }

  public void ofKey(Key key) {
    note(keys, key.hashCode());
  }

  public void ofCache(String cache) {
    note(caches, cache.hashCode());
  }

  public void ofTag(String tag) {
    note(tags, tag.hashCode());
  }

  public void ofEverything() {
    note(everything, 0);
  }

  /** Whether nothing that covers the key or the tags was heard at or after that time. */
  public boolean noneSince(long time, Key key, Collection<String> tagNames) {
    return isBefore(keys, key.hashCode(), time) && noBroadOneSince(time, key.cache(), tagNames);
  }

  /** As {@link #noneSince}, leaving out the evictions of single keys. */
  boolean noBroadOneSince(long time, String cache, Collection<String> tagNames) {
    if (!isBefore(everything, 0, time) || !isBefore(caches, cache.hashCode(), time)) {
      return false;
    }
    if (!tagNames.isEmpty()) {
      for (String tag : tagNames) {
        if (!isBefore(tags, tag.hashCode(), time)) {
          return false;
        }
      }
    }
    return true;
  }

  private void note(AtomicLongArray times, int hash) {
    times.accumulateAndGet(slot(times, hash), clock.nanos() - origin, Math::max);
  }

  private boolean isBefore(AtomicLongArray times, int hash, long time) {
    return times.get(slot(times, hash)) < time - origin;
  }

  private static int slot(AtomicLongArray times, int hash) {
    return (hash ^ hash >>> 16) & (times.length() - 1);
  }
}
