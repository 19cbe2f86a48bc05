package io.github.stampede.internal.engine;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What the origin gave for one typed key. */
public sealed interface Loaded {
  @Nullable Object value();

  /**
   * A value to store and share.
   *
   * @param ttl this value's own TTL, zero meaning for ever; null for the policy's
   */
  record Value(@Nullable Object value, @Nullable Duration ttl, boolean jittered) implements Loaded {
    public Value(@Nullable Object value, @Nullable Duration ttl) {
      this(value, ttl, true);
    }

    public Value(@Nullable Object value) {
      this(value, null);
    }

    public Value withoutJitter() {
      return new Value(value, ttl, false);
    }
  }

  /** A value that {@code unless} keeps out of the cache. */
  record Vetoed(@Nullable Object value) implements Loaded {}
}
