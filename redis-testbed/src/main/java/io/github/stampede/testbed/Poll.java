package io.github.stampede.testbed;

import java.time.Duration;
import java.util.function.BooleanSupplier;

/** Waits for a state of another process, which has no way to announce it. */
final class Poll {
  private static final Duration PATIENCE = Duration.ofSeconds(90);

  private Poll() {}

  static void until(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    for (long pause = 2; !condition.getAsBoolean(); pause = Math.min(2 * pause, 50)) {
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new IllegalStateException("Waited " + PATIENCE.toSeconds() + " s for " + what);
      }
      try {
        Thread.sleep(pause);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new IllegalStateException("Interrupted while waiting for " + what, e);
      }
    }
  }
}
