package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.Notice;
import java.util.concurrent.CompletableFuture;

/** Knows which of a cache's keys exist. Its futures behave as those of a {@link Store}. */
public interface KeyFilter {
  KeyFilter NONE = new KeyFilter() {};

  /** False only if the origin surely has nothing for the key. */
  default CompletableFuture<Boolean> mightExist(Key key) {
    return CompletableFuture.completedFuture(true);
  }

  /** The key was put or evicted, so it may exist now. Repeated until it is acknowledged. */
  default CompletableFuture<Boolean> learn(Key key) {
    return CompletableFuture.completedFuture(true);
  }

  /** The cache was cleared, so any key may exist now. Repeated until it is acknowledged. */
  default CompletableFuture<Boolean> forget() {
    return CompletableFuture.completedFuture(true);
  }

  /** Some node, perhaps this one, published that a key of the cache or all of it was evicted. */
  default void overhear(Notice notice) {}

  /** The store was out of reach, and may have lost what it had acknowledged. */
  default void markUncertain() {}
}
