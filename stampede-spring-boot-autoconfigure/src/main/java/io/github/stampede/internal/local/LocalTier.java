package io.github.stampede.internal.local;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * One cache's values in this process: copies of what the store holds, which are only as good as the
 * subscription that brings evictions, and values loaded while the store could not be used.
 */
public final class LocalTier {
  /** With no word from the store for this long, an eviction may have been missed. */
  public static final long LONGEST_SILENCE = Duration.ofMillis(1500).toNanos();

  private final Policy policy;
  private final Policy.Local settings;
  private final long ttl;
  private final long fallbackTtl;
  private final @Nullable LocalEntries copies;
  private final LocalEntries fallback;
  private final HotKeys hotKeys;

  /**
   * Creates an empty tier.
   *
   * @param fallback holds the values that are loaded during an outage, for all caches
   */
  public LocalTier(
      Policy policy,
      Duration fallbackTtl,
      LocalEntries fallback,
      LocalMemory memory,
      Invalidations invalidations,
      Clock clock) {
    this.settings = policy.local();
    this.policy = policy;
    this.ttl = settings.ttl().toNanos();
    this.fallbackTtl = fallbackTtl.toNanos();
    this.fallback = fallback;
    this.hotKeys = new HotKeys(clock.nanos());
    this.copies =
        settings.mode() == Policy.Local.Mode.OFF
            ? null
            : new LocalEntries(
                settings.maxSize(),
                settings.maxBytes(),
                settings.eviction(),
                memory,
                settings.ttl(),
                invalidations,
                clock);
  }

  /** A copy that is as good as reading the store, given when the store was last heard. */
  public @Nullable CachedValue find(TypedKey typedKey, long now, long heardAt) {
    if (copies == null || now - heardAt > LONGEST_SILENCE) {
      return null;
    }
    CachedValue copy = copies.findOfAnyAge(typedKey);
    return copy != null && now - copy.asOf() < ttlOf(copy) ? copy : null;
  }

  /** Whether the tier has a copy, even one that is too old to serve. */
  public boolean has(TypedKey typedKey) {
    return copies != null && copies.find(typedKey) != null;
  }

  /** The best that this node has without the store. Its lifespan says how long that may go on. */
  public @Nullable CachedValue findOffline(TypedKey typedKey, long heardAt) {
    CachedValue held = fallback.find(typedKey);
    if (held != null || copies == null) {
      return held;
    }
    CachedValue copy = copies.find(typedKey);
    if (copy == null) {
      return null;
    }
    // Every copy loses the store at the same instant, so each gets its own share of the allowance.
    double draw = ((typedKey.key().hashCode() * 0x9E3779B9) >>> 8) / (double) (1 << 24);
    return copy.with(
        copy.lifespan()
            .cutOff(copy.asOf(), unlessIdle(ttl, copy))
            .cutOff(heardAt, allowance(draw)));
  }

  /** Offers a copy of what the store holds, and answers whether the tier wants its key. */
  public boolean keep(CachedValue copy, long now) {
    if (copies == null
        || (settings.mode() == Policy.Local.Mode.HOT
            && !hotKeys.isHot(copy.typedKey().key(), now))) {
      return false;
    }
    copies.keep(copy.with(prepare(copy.payload())));
    return true;
  }

  /**
   * A payload as {@link #keep} would hold it. Weighing visits the whole value, so a caller does it
   * here if {@code keep} will run on an I/O thread.
   */
  public Payload prepare(Payload payload) {
    return copies == null
        ? payload
        : copies.weighed(settings.shareInstances() ? payload.sharingOneInstance() : payload);
  }

  /** Holds a value that could not be written to the store. */
  public void hold(CachedValue copy, long now, double draw) {
    if (fallbackTtl > 0) {
      fallback.keep(copy.with(copy.lifespan().cutOff(now, unlessIdle(allowance(draw), copy))));
    }
  }

  public void remove(Key key) {
    if (copies != null) {
      copies.remove(key);
    }
  }

  /** Drops the copies of one tenant, or those that have none. */
  public void clear(String scopedCache) {
    if (copies != null) {
      copies.clear(scopedCache);
    }
  }

  public void empty() {
    if (copies != null) {
      copies.empty();
    }
  }

  public void close() {
    if (copies != null) {
      copies.close();
    }
  }

  public HotKeys hotKeys() {
    return hotKeys;
  }

  /** How many keys the tier has copies of. */
  public long size() {
    return copies == null ? 0 : copies.size();
  }

  /** The store does not see local hits, so it must be read again long before the entry is idle. */
  private long ttlOf(CachedValue copy) {
    return Math.min(ttl, copy.lifespan().idleInterval(policy));
  }

  private long unlessIdle(long span, CachedValue copy) {
    long idle = copy.lifespan().timeToIdle(policy);
    return idle == 0 ? span : Math.min(span, idle);
  }

  private long allowance(double draw) {
    return (long) (fallbackTtl * (1 - policy.jitter() * draw));
  }
}
