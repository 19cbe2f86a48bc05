package io.github.stampede.internal.observe.misses;

import io.github.stampede.internal.core.Key;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What this node last knew of a cache's keys, so that it can tell why one has gone. It holds only
 * hashes, and is not safe for many threads.
 *
 * <p>It remembers the most recent keys, and for 64 times as long a sample of one key in 64. A key
 * that may have been forgotten is taken to have the cause of the last sampled key in its position.
 * So the counts are estimates in a cache of many keys, which are not all taken for new ones.
 */
final class KnownKeys {
  static final int MOST_KEYS = 4096;
  private static final int SAMPLE_BITS = 6;

  /** Tenants share these counts of clears by hash. */
  private static final int CLEAR_COUNTS = 256;

  /**
   * Why a key was missing.
   *
   * @param returned whether this is the second miss of a key that was counted as new
   */
  record Verdict(MissCause cause, boolean returned) {}

  private static final Verdict NEW = new Verdict(MissCause.NEW_KEY, false);

  private final Map<Long, Known> recent = new Latest();
  private final Map<Long, Known> sample = new Latest();
  private final int[] clears = new int[CLEAR_COUNTS];
  private Verdict lastSampled = NEW;

  private static final class Known {
    int clears;
    boolean countedAsNew;

    /** What the next miss is due to, if that is known already. */
    @Nullable MissCause nextCause;

    boolean stored;
    long storedAt;
    long ttlNanos;
  }

  void cleared(String scopedCache) {
    clears[clearCountOf(scopedCache)]++;
  }

  /** A read has found the entry void. */
  void voided(Key key, MissCause cause) {
    remember(key).nextCause = cause;
  }

  /** A TTL of zero is for ever. */
  void stored(Key key, long now, long ttlNanos) {
    Known known = remember(key);
    known.nextCause = null;
    known.stored = true;
    known.storedAt = now;
    known.ttlNanos = ttlNanos;
  }

  /**
   * Judges a miss, and starts the key's history again.
   *
   * @param keptOut why the loaded value is not stored, if it is not
   */
  Verdict missed(Key key, @Nullable MissCause keptOut, long now) {
    long hash = hashOf(key);
    boolean isRecent = recent.containsKey(hash);
    boolean mayBeForgotten = !isRecent && recent.size() == MOST_KEYS;
    Known before = isRecent ? recent.get(hash) : sample.get(hash);
    Verdict verdict;
    if (keptOut != null) {
      verdict = new Verdict(keptOut, before != null && before.countedAsNew);
    } else if (mayBeForgotten && !isSampled(hash)) {
      verdict = lastSampled;
    } else {
      verdict = before == null ? NEW : new Verdict(causeOf(key, before, now), before.countedAsNew);
      lastSampled = mayBeForgotten ? verdict : lastSampled;
    }
    Known known = remember(key);
    known.countedAsNew = verdict.cause() == MissCause.NEW_KEY;
    known.nextCause = keptOut;
    known.stored = false;
    return verdict;
  }

  /** After a clear, it does not matter that the entry would have expired too. */
  private MissCause causeOf(Key key, Known known, long now) {
    if (known.nextCause != null) {
      return known.nextCause;
    } else if (known.clears != clears[clearCountOf(key.cache())]) {
      return MissCause.CLEARED;
    } else if (!known.stored) {
      return MissCause.UNKNOWN;
    }
    // The store's clock may run a little ahead of this one.
    boolean expired =
        known.ttlNanos > 0 && now - known.storedAt >= known.ttlNanos - known.ttlNanos / 20;
    return expired ? MissCause.EXPIRED : MissCause.EVICTED;
  }

  private Known remember(Key key) {
    long hash = hashOf(key);
    Known known = recent.get(hash);
    if (known == null) {
      known = sample.getOrDefault(hash, new Known());
      recent.put(hash, known);
    }
    if (isSampled(hash)) {
      sample.put(hash, known);
    }
    known.clears = clears[clearCountOf(key.cache())];
    return known;
  }

  private static boolean isSampled(long hash) {
    return hash >>> (Long.SIZE - SAMPLE_BITS) == 0;
  }

  private static int clearCountOf(String scopedCache) {
    return Math.floorMod(scopedCache.hashCode(), CLEAR_COUNTS);
  }

  private static long hashOf(Key key) {
    long hash = key.cache().hashCode();
    for (int i = 0; i < key.text().length(); i++) {
      hash = (hash + key.text().charAt(i)) * 0x9E3779B97F4A7C15L;
      hash ^= hash >>> 29;
    }
    return hash * 0xBF58476D1CE4E5B9L;
  }

  @SuppressWarnings("serial")
  private static final class Latest extends LinkedHashMap<Long, Known> {
    Latest() {
      super(16, 0.75f, true);
    }

    @Override
    protected boolean removeEldestEntry(Map.Entry<Long, Known> eldest) {
      return size() > MOST_KEYS;
    }
  }
}
