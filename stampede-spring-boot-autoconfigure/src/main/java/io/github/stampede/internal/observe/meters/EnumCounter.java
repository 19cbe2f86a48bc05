package io.github.stampede.internal.observe.meters;

import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Predicate;

/** A count for each constant of an enum, cheap to raise from many threads. */
public final class EnumCounter<E extends Enum<E>> {
  private final Map<E, LongAdder> counts;

  EnumCounter(Class<E> type) {
    counts = new EnumMap<>(type);
    EnumSet.allOf(type).forEach(kind -> counts.put(kind, new LongAdder()));
  }

  void add(E kind) {
    Objects.requireNonNull(counts.get(kind)).increment();
  }

  public long of(E kind) {
    return Objects.requireNonNull(counts.get(kind)).sum();
  }

  long sum(Predicate<E> which) {
    return counts.keySet().stream().filter(which).mapToLong(this::of).sum();
  }
}
