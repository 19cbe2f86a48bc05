package io.github.stampede.internal.config;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

/**
 * Writes a value as a property would have it. A minute is {@code 1m}, where {@code toString} gives
 * {@code PT1M} ({@code SettingsTest}).
 */
public final class PropertyText {
  private static final Duration MOST_MILLIS = Duration.ofMillis(Long.MAX_VALUE);

  private PropertyText() {}

  public static String of(@Nullable Object value) {
    if (value instanceof Duration duration) {
      return duration.isZero() ? "0" : inLargestUnit(duration);
    } else if (value instanceof DataSize size) {
      return size.toBytes() == 0 ? "0" : inLargestUnit(size.toBytes());
    } else if (value instanceof Enum<?> word) {
      return word.name().toLowerCase(Locale.ROOT).replace('_', '-');
    } else if (value instanceof Collection<?> items) {
      return StringUtils.collectionToCommaDelimitedString(items);
    } else if (value instanceof String || value instanceof Number || value instanceof Boolean) {
      return value.toString();
    }
    return value == null ? "none" : value.getClass().getName();
  }

  private static String inLargestUnit(Duration value) {
    if (value.compareTo(MOST_MILLIS) > 0 || value.compareTo(MOST_MILLIS.negated()) < 0) {
      return value.toString(); // Counting it in a unit could overflow.
    }
    return Stream.of(
            ChronoUnit.DAYS,
            ChronoUnit.HOURS,
            ChronoUnit.MINUTES,
            ChronoUnit.SECONDS,
            ChronoUnit.MILLIS)
        .filter(unit -> value.truncatedTo(unit).equals(value))
        .findFirst()
        .map(unit -> DurationStyle.SIMPLE.print(value, unit))
        .orElseGet(value::toString);
  }

  private static String inLargestUnit(long bytes) {
    List<String> units = List.of("B", "KB", "MB", "GB", "TB");
    int unit = Math.min(Long.numberOfTrailingZeros(bytes) / 10, units.size() - 1);
    return (bytes >> (10 * unit)) + units.get(unit);
  }
}
