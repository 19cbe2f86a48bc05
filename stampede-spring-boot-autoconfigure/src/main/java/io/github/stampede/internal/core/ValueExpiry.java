package io.github.stampede.internal.core;

import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The time past which a value is never served, as the value itself gives it.
 *
 * <p>A record carries it as a {@linkplain TagMark mark}, which every release can read. It is a time
 * of day, because a TTL counts from the write, and a commit or a slow store may delay that.
 *
 * @param nanos the same time on this node's clock, erring early
 */
public record ValueExpiry(long epochMillis, long nanos) {

  /** An expiry further off than any TTL can be is brought forward. */
  public static ValueExpiry at(Instant instant, Clock clock) {
    long now = clock.nanos();
    Instant today = Instant.ofEpochMilli(clock.epochMillis());
    Duration left = Duration.between(today, instant.isBefore(today) ? today : instant);
    long millis = (left.compareTo(Policy.LONGEST) < 0 ? left : Policy.LONGEST).toMillis();
    return new ValueExpiry(
        today.toEpochMilli() + millis, now + TimeUnit.MILLISECONDS.toNanos(millis - 1));
  }

  /** The expiry that is among a record's tags, if there is one. An unreadable one has passed. */
  public static @Nullable ValueExpiry in(Collection<String> tags, Clock clock) {
    String mark = TagMark.EXPIRY.findIn(tags);
    return mark == null
        ? null
        : at(Instant.ofEpochMilli(TagMark.EXPIRY.numberOf(mark).orElse(Long.MIN_VALUE)), clock);
  }

  public static boolean isIn(Collection<String> tags) {
    return TagMark.EXPIRY.findIn(tags) != null;
  }

  /** The tag that stands for it in that key's record. */
  public String markOn(Key key) {
    return TagMark.EXPIRY.on(key, epochMillis);
  }

  /** The TTL that ends with it. It is never zero, which would mean for ever. */
  public long ttlMillis(Clock clock) {
    return Math.max(1, epochMillis - clock.epochMillis());
  }
}
