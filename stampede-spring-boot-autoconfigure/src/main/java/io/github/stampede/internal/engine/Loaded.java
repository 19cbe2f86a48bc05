package io.github.stampede.internal.engine;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the origin gave for one typed key. */
public sealed interface Loaded {
  @Nullable Object value();

  /** The tags that depend on the value. */
  List<String> tags();

  /**
   * A value to store and share.
   *
   * @param ttl this value's own TTL, zero meaning for ever; null for the policy's
   * @param expiresAt if given, takes the place of the policy's TTL, and the value is never served
   *     after it
   * @param timeToIdle this value's own, which counts unless it has an expiry; zero for none
   */
  record Value(
      @Nullable Object value,
      @Nullable Duration ttl,
      boolean jittered,
      List<String> tags,
      @Nullable Instant expiresAt,
      Duration timeToIdle)
      implements Loaded {
    public Value(@Nullable Object value, @Nullable Duration ttl) {
      this(value, ttl, true, List.of(), null, Duration.ZERO);
    }

    public Value(@Nullable Object value) {
      this(value, null);
    }

    public Value withoutJitter() {
      return new Value(value, ttl, false, tags, expiresAt, timeToIdle);
    }

    public Value withTags(List<String> other) {
      return new Value(value, ttl, jittered, other, expiresAt, timeToIdle);
    }

    public Value idlingAfter(Duration idle) {
      return new Value(value, ttl, jittered, tags, expiresAt, idle);
    }

    public Value expiringAt(Instant expiry) {
      return new Value(value, ttl, jittered, tags, expiry, timeToIdle);
    }
  }

  /**
   * A value that is kept out of the cache, as by {@code unless}. A null is still shared, so its
   * tags count.
   */
  record Vetoed(@Nullable Object value, List<String> tags, MissOutcome reason) implements Loaded {
    public Vetoed(@Nullable Object value, List<String> tags) {
      this(value, tags, MissOutcome.NOT_STORED);
    }

    public Vetoed(@Nullable Object value) {
      this(value, List.of());
    }
  }
}
