package io.github.stampede.internal.store;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Lifespan;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.ValueExpiry;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A value with all that is stored beside it, whatever the bytes in the store look like.
 *
 * @param payload what the codec made of the value, between position and limit; null for a null
 *     value
 * @param ttlMillis zero for no expiry
 * @param loadNanos how long the origin took; zero for a put
 * @param shape as in {@link Codec#shape}
 * @param tags each tag with the token that it had when the value was known to be current
 */
public record StoredValue(
    @Nullable ByteBuffer payload,
    long ttlMillis,
    long loadNanos,
    int shape,
    Map<String, Long> tags) {
  public static final int MAX_TAGS = 64;

  /** The longest tag, in characters. */
  public static final int MAX_TAG_LENGTH = 256;

  /** The times of this value in that key's record, with what its marks say of them. */
  public Lifespan lifespan(Key key, long writtenAt, Clock clock) {
    Lifespan plain = Lifespan.of(writtenAt, ttlMillis, loadNanos);
    if (tags.isEmpty()) {
      return plain;
    }
    ValueExpiry expiry = ValueExpiry.in(tags.keySet(), clock);
    plain = plain.idlingAfter(timeToIdle());
    if (!TagMark.EXPIRED.isIn(tags.keySet(), key)) {
      return expiry == null ? plain : plain.expiringAt(expiry.nanos());
    }
    Lifespan expired = plain.expiredBefore(clock.nanos());
    return expiry == null ? expired : expired.cutOff(writtenAt, expiry.nanos() - writtenAt);
  }

  /** The value's own time-to-idle, as a {@code RedisCacheConfiguration} can give; zero for none. */
  public Duration timeToIdle() {
    String mark = TagMark.IDLE.findIn(tags.keySet());
    OptionalLong millis = mark == null ? OptionalLong.empty() : TagMark.IDLE.numberOf(mark);
    return millis.isEmpty()
        ? Duration.ZERO
        : Duration.ofMillis(Math.max(1, Math.min(Policy.LONGEST.toMillis(), millis.getAsLong())));
  }

  /** Whether a reader of that shape may try the payload. What has no declared type suits all. */
  public boolean suits(int readerShape) {
    return shape == readerShape || shape == Codec.UNTYPED || readerShape == Codec.UNTYPED;
  }
}
