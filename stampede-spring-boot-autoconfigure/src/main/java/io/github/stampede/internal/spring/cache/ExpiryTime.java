package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.Loaded;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads what a {@code ttlFrom} expression or function gives. */
public final class ExpiryTime {
  private ExpiryTime() {}

  /**
   * The value with that expiry, unless it has an earlier one.
   *
   * @param given null for none
   * @param owner whose {@code ttlFrom} it is, for the error
   */
  public static Loaded.Value applyTo(Loaded.Value value, @Nullable Object given, Object owner) {
    if (given == null) {
      return value;
    }
    Instant expiry = instantOf(given, owner);
    Instant before = value.expiresAt();
    return before != null && before.isBefore(expiry) ? value : value.expiringAt(expiry);
  }

  /** A loaded value that has expired already is only for the caller that loaded it. */
  public static Loaded unlessPassed(Loaded.Value value) {
    Instant expiry = value.expiresAt();
    return expiry == null || expiry.isAfter(Instant.now())
        ? value
        : new Loaded.Vetoed(value.value(), List.of());
  }

  @SuppressWarnings("JavaUtilDate") // Many token libraries give one.
  private static Instant instantOf(Object given, Object owner) {
    if (given instanceof Instant instant) {
      return instant;
    } else if (given instanceof Duration life) {
      return life.isNegative()
          ? Instant.MIN
          : Instant.now().plus(life.compareTo(Policy.LONGEST) < 0 ? life : Policy.LONGEST);
    } else if (given instanceof OffsetDateTime time) {
      return time.toInstant();
    } else if (given instanceof ZonedDateTime time) {
      return time.toInstant();
    } else if (given instanceof Date date) {
      return Instant.ofEpochMilli(date.getTime());
    }
    throw new IllegalArgumentException(
        "The ttlFrom of %s gave a %s, which has no time zone or unit. Give an Instant or a Duration, as in T(java.time.Duration).ofSeconds(#result.expiresIn)."
            .formatted(owner, given.getClass().getName()));
  }
}
