package io.github.stampede.internal.redis.connection;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Converts arguments to bytes, and replies (bytes, longs, lists or null) from them. */
public final class Resp {
  /** A century. Redis refuses an expiry that overflows, and Lua counts exactly only up to 2^53. */
  private static final Duration LONGEST = Duration.ofDays(36_500);

  private Resp() {}

  public static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  public static byte[] number(long number) {
    return bytes(Long.toString(number));
  }

  /** Rounded up, so that only zero becomes zero. */
  public static byte[] millis(Duration duration) {
    return number(
        (duration.compareTo(LONGEST) > 0 ? LONGEST : duration).plusNanos(999_999).toMillis());
  }

  /** As {@link #millis}, but at least 1, as Redis refuses less for an expiry. */
  public static byte[] expiry(Duration duration) {
    return duration.isZero() || duration.isNegative() ? number(1) : millis(duration);
  }

  public static String asText(@Nullable Object reply) {
    return reply instanceof byte[] bytes
        ? new String(bytes, UTF_8)
        : requireNonNull(reply, "no reply").toString();
  }

  public static long asLong(@Nullable Object reply) {
    return reply instanceof Long number ? number : Long.parseLong(asText(reply));
  }

  public static List<?> asList(@Nullable Object reply) {
    return (List<?>) requireNonNull(reply, "no reply");
  }
}
