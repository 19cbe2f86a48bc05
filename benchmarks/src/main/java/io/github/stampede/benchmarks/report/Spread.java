package io.github.stampede.benchmarks.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** One quantity, as each round measured it. */
public record Spread(List<Double> rounds) {
  public static <T> Spread of(List<T> rounds, ToDoubleFunction<T> quantity) {
    return new Spread(rounds.stream().map(quantity::applyAsDouble).toList());
  }

  /** A number to three significant digits. */
  public static String number(double value) {
    if (!Double.isFinite(value)) {
      return "n/a";
    }
    BigDecimal rounded = BigDecimal.valueOf(value).round(new MathContext(3)).stripTrailingZeros();
    return String.format(Locale.ROOT, "%,." + Math.max(0, rounded.scale()) + "f", rounded);
  }

  public double median() {
    List<Double> sorted = rounds.stream().sorted().toList();
    return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
  }

  public double min() {
    return Collections.min(rounds);
  }

  public double max() {
    return Collections.max(rounds);
  }

  /** The ratio within each round, which cancels what the machine did to both. */
  public Spread over(Spread other) {
    return new Spread(
        IntStream.range(0, rounds.size())
            .mapToObj(i -> rounds.get(i) / other.rounds.get(i))
            .toList());
  }

  /** The median, and the range if there is one. */
  @Override
  public String toString() {
    String low = number(min());
    String high = number(max());
    return low.equals(high) ? low : number(median()) + " (" + low + "–" + high + ")";
  }
}
