package io.github.stampede.internal.config;

import io.github.stampede.internal.core.Policy;
import java.time.Duration;
import java.util.function.Predicate;
import org.springframework.util.unit.DataSize;

/**
 * Which values a setting takes, of those that its type can hold. The binder alone would take a
 * jitter of 10 ({@code BadPropertyTest}).
 *
 * @param expected what it allows, to follow "Set it to"
 */
public record ValueRule<T>(String expected, Predicate<T> allows) {
  static final ValueRule<Boolean> FLAG = any("true or false");

  static final ValueRule<Duration> DURATION =
      between(
          "a duration from %s to %s, such as 500ms, 30s or 10m",
          Duration.ofMillis(1), Policy.LONGEST);

  static final ValueRule<Duration> DURATION_OR_ZERO =
      new ValueRule<>(
          "0 or " + DURATION.expected, value -> value.isZero() || DURATION.allows.test(value));

  static <T> ValueRule<T> any(String expected) {
    return new ValueRule<>(expected, value -> true);
  }

  static ValueRule<Integer> count(int least, int most) {
    return between("a whole number from %s to %s", least, most);
  }

  static ValueRule<Integer> count(int least) {
    return count(least, Integer.MAX_VALUE);
  }

  static ValueRule<Double> number(String least, String most) {
    return new ValueRule<>(
        "a number from %s to %s, written like 0.5".formatted(least, most),
        value -> value >= Double.parseDouble(least) && value <= Double.parseDouble(most));
  }

  static ValueRule<DataSize> size(long leastBytes, DataSize most) {
    return between("a size from %s to %s, in B, KB, MB or GB", DataSize.ofBytes(leastBytes), most);
  }

  private static <T extends Comparable<T>> ValueRule<T> between(String wording, T least, T most) {
    return new ValueRule<>(
        wording.formatted(PropertyText.of(least), PropertyText.of(most)),
        value -> value.compareTo(least) >= 0 && value.compareTo(most) <= 0);
  }
}
