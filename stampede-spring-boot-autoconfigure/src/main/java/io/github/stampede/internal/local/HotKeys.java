package io.github.stampede.internal.local;

import io.github.stampede.internal.core.Key;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntUnaryOperator;

/**
 * Finds a cache's most served keys in bounded memory: Misra and Gries' counters over a sample of
 * the reads, halved every second so that they follow the present.
 */
public final class HotKeys {
  private static final int COUNTERS = 256;
  private static final int SAMPLE = 8;
  private static final long HALF_LIFE = Duration.ofSeconds(1).toNanos();

  /** A counter holds between one and two seconds of samples, so this is about 30 reads a second. */
  private static final int HOT = 6;

  private final Map<Key, AtomicInteger> counts = new ConcurrentHashMap<>();
  private final ReentrantLock lock = new ReentrantLock();
  private volatile long halvedAt;

  /** A key and an estimate of its rate on this node. */
  public record Hot(Key key, long readsPerSecond) {}

  HotKeys(long now) {
    halvedAt = now;
  }

  /**
   * Counts a read, if it falls in the sample and no other thread is counting.
   *
   * @param draw a random number that is uniform in (0, 1]
   */
  public void note(Key key, long now, double draw) {
    if (draw * SAMPLE > 1 || !lock.tryLock()) {
      return;
    }
    try {
      int halvings = halvingsDue(now);
      if (halvings > 0) {
        halvedAt = now;
        lowerAll(count -> count >> halvings);
      }
      AtomicInteger counter = counts.get(key);
      if (counter != null) {
        counter.lazySet(counter.get() + 1);
      } else if (counts.size() < COUNTERS) {
        counts.put(key, new AtomicInteger(1));
      } else {
        lowerAll(count -> count - 1);
      }
    } finally {
      lock.unlock();
    }
  }

  public boolean isHot(Key key, long now) {
    AtomicInteger counter = counts.get(key);
    return counter != null && counter.get() >> halvingsDue(now) >= HOT;
  }

  /** The hot keys, hottest first. */
  public List<Hot> hottest(int most, long now) {
    int halvings = halvingsDue(now);
    double seconds = 1 + (double) ((now - halvedAt) % HALF_LIFE) / HALF_LIFE;
    return counts.entrySet().stream()
        .map(counter -> Map.entry(counter.getKey(), counter.getValue().get() >> halvings))
        .filter(counter -> counter.getValue() >= HOT)
        .map(
            counter ->
                new Hot(counter.getKey(), Math.round(counter.getValue() * (SAMPLE / seconds))))
        .sorted(Comparator.comparingLong(Hot::readsPerSecond).reversed())
        .limit(most)
        .toList();
  }

  private int halvingsDue(long now) {
    return (int) Math.max(0, Math.min(Integer.SIZE - 1, (now - halvedAt) / HALF_LIFE));
  }

  private void lowerAll(IntUnaryOperator lower) {
    counts.forEach(
        (key, counter) -> {
          counter.lazySet(lower.applyAsInt(counter.get()));
          if (counter.get() == 0) {
            counts.remove(key);
          }
        });
  }
}
