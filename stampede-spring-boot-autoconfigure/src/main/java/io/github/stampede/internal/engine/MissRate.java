package io.github.stampede.internal.engine;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Whether a cache's reads of the store have lately missed more than three times in four. A miss
 * adds a point and a hit takes three. So a new cache needs eight misses in a row, and two hits in a
 * row always end it. Where reads hit, the score is zero and no thread writes it.
 */
public final class MissRate {
  private static final int HIGH = 8;
  private static final int HIGHEST = 12;
  private static final int COST_OF_A_HIT = 3;

  private final AtomicInteger score = new AtomicInteger();

  public boolean isHigh() {
    return score.get() >= HIGH;
  }

  /** The store had no entry, and this node loaded the value. Callers that waited do not count. */
  public void missed() {
    if (score.get() < HIGHEST) {
      score.updateAndGet(now -> Math.min(HIGHEST, now + 1));
    }
  }

  /** The store had an entry, of use to its reader or not. */
  public void hit() {
    if (score.get() > 0) {
      score.updateAndGet(now -> Math.max(0, now - COST_OF_A_HIT));
    }
  }

  /** A store that refuses scripts may still answer reads, so a failure goes back to those. */
  public void reset() {
    score.set(0);
  }
}
