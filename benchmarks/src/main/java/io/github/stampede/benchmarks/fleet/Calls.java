package io.github.stampede.benchmarks.fleet;

import io.github.stampede.benchmarks.app.Span;
import java.io.Serializable;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import org.HdrHistogram.Histogram;

/**
 * What happened under some work.
 *
 * @param calls each from when it was due, however late it began, to its result or its failure
 * @param cpuNanos what the callers' threads used inside the calls, where that was measured
 * @param allocated the bytes that they allocated there, likewise
 */
public record Calls(
    List<Span> calls, List<Span> loads, List<String> errors, long cpuNanos, long allocated)
    implements Serializable {
  public static Calls sum(List<Calls> parts) {
    return new Calls(
        parts.stream().flatMap(part -> part.calls.stream()).toList(),
        parts.stream()
            .flatMap(part -> part.loads.stream())
            .sorted(Comparator.comparingLong(Span::start))
            .toList(),
        parts.stream().flatMap(part -> part.errors.stream()).toList(),
        parts.stream().mapToLong(Calls::cpuNanos).sum(),
        parts.stream().mapToLong(Calls::allocated).sum());
  }

  /** The calls and loads that began in a period, and all errors. */
  public Calls between(long from, long to) {
    Predicate<Span> inside = span -> span.start() >= from && span.start() < to;
    return new Calls(
        calls.stream().filter(inside).toList(),
        loads.stream().filter(inside).toList(),
        errors,
        0,
        0);
  }

  public Calls since(long from) {
    return between(from, Long.MAX_VALUE);
  }

  /** The latencies, in nanoseconds. */
  public Histogram histogram() {
    Histogram histogram = new Histogram(3);
    calls.forEach(call -> histogram.recordValue(call.nanos()));
    return histogram;
  }

  public double millisAt(double percentile) {
    return histogram().getValueAtPercentile(percentile) / 1e6;
  }

  public long slowerThan(long millis) {
    return calls.stream().filter(call -> call.nanos() > millis * 1_000_000).count();
  }

  public double percentSlowerThan(long millis) {
    return 100.0 * slowerThan(millis) / calls.size();
  }

  /** How many loads began while an earlier one was running. */
  public int overlappingLoads() {
    int overlapping = 0;
    long busyUntil = Long.MIN_VALUE;
    for (Span load : loads) {
      overlapping += load.start() < busyUntil ? 1 : 0;
      busyUntil = Math.max(busyUntil, load.end());
    }
    return overlapping;
  }
}
