package io.github.stampede.internal.settings;

import io.github.stampede.internal.core.Policy;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.util.unit.DataSize;

/**
 * What a setting can hold.
 *
 * @param expected what it allows, to follow "Set it to"
 * @param parser throws if it cannot read the text
 */
public record ValueType<T>(String expected, Function<String, T> parser, Predicate<T> allows) {
  private static final String LONGEST = Policy.LONGEST.toDays() + "d";
  private static final Map<String, Boolean> FLAGS =
      Map.of(
          "true", true, "on", true, "yes", true, "1", true, "false", false, "off", false, "no",
          false, "0", false);

  public static final ValueType<Duration> DURATION =
      new ValueType<>(
          "a duration from 1ms to " + LONGEST + ", such as 500ms, 30s or 10m",
          DurationStyle::detectAndParse,
          ValueType::isInRange);

  public static final ValueType<Duration> DURATION_OR_ZERO =
      new ValueType<>(
          "0 or " + DURATION.expected,
          DurationStyle::detectAndParse,
          value -> value.isZero() || isInRange(value));

  public static final ValueType<Boolean> FLAG = choice("true or false", FLAGS);

  static final ValueType<Policy.Local.Mode> LOCAL_MODE =
      new ValueType<>("true, false or auto", ValueType::localMode, mode -> true);

  public static ValueType<Integer> count(int least) {
    return new ValueType<>(
        "a whole number from %d to %d".formatted(least, Integer.MAX_VALUE),
        Integer::valueOf,
        value -> value >= least);
  }

  public static ValueType<Double> number(int least, int most) {
    return new ValueType<>(
        "a number from %d to %d, written like 0.5".formatted(least, most),
        Double::valueOf,
        value -> value >= least && value <= most);
  }

  public static ValueType<DataSize> size(DataSize least, DataSize most) {
    return new ValueType<>(
        "a size from %s to %s, in B, KB, MB or GB".formatted(print(least), print(most)),
        text -> DataSize.parse(text.toUpperCase(Locale.ROOT)),
        value -> value.compareTo(least) >= 0 && value.compareTo(most) <= 0);
  }

  /** One of a few words, which are given in lower case and read in any. */
  public static <T> ValueType<T> choice(String expected, Map<String, T> words) {
    return new ValueType<>(
        expected,
        text -> Objects.requireNonNull(words.get(text.toLowerCase(Locale.ROOT))),
        value -> true);
  }

  /** One of an enum's constants. */
  public static <E extends Enum<E>> ValueType<E> choice(Class<E> type) {
    List<E> constants = List.of(type.getEnumConstants());
    return choice(
        constants.stream().map(ValueType::print).collect(Collectors.joining(" or ")),
        constants.stream().collect(Collectors.toMap(ValueType::print, constant -> constant)));
  }

  /** An object that only code can give. */
  public static <T> ValueType<T> object() {
    return choice("an object", Map.of());
  }

  /** Writes a value as a property would have it. */
  public static String print(@Nullable Object value) {
    if (value instanceof Duration duration) {
      return printDuration(duration);
    } else if (value instanceof DataSize size) {
      return printSize(size.toBytes());
    } else if (value instanceof Policy.Local.Mode mode) {
      return switch (mode) {
        case OFF -> "false";
        case ALL -> "true";
        case HOT -> "auto";
      };
    } else if (value instanceof Enum<?> word) {
      return word.name().toLowerCase(Locale.ROOT).replace('_', '-');
    } else if (value instanceof Collection<?> items) {
      return items.stream().map(ValueType::print).collect(Collectors.joining(","));
    } else if (value instanceof String || value instanceof Number || value instanceof Boolean) {
      return value.toString();
    }
    return value == null ? "none" : value.getClass().getName();
  }

  Optional<T> read(String text) {
    try {
      return Optional.of(parser.apply(text)).filter(allows);
    } catch (RuntimeException unreadable) {
      return Optional.empty();
    }
  }

  private static boolean isInRange(Duration value) {
    return value.compareTo(Duration.ofMillis(1)) >= 0 && value.compareTo(Policy.LONGEST) <= 0;
  }

  private static Policy.Local.Mode localMode(String text) {
    if (text.equalsIgnoreCase("auto")) {
      return Policy.Local.Mode.HOT;
    }
    return FLAG.parser.apply(text) ? Policy.Local.Mode.ALL : Policy.Local.Mode.OFF;
  }

  private static String printDuration(Duration value) {
    if (!isInRange(value)) {
      return value.isZero() ? "0" : value.toString();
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

  private static String printSize(long bytes) {
    List<String> units = List.of("B", "KB", "MB", "GB", "TB");
    int unit = Math.min(Long.numberOfTrailingZeros(bytes) / 10, units.size() - 1);
    return bytes == 0 ? "0" : (bytes >> (10 * unit)) + units.get(unit);
  }
}
