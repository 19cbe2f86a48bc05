package io.github.stampede.internal.observe.meters;

import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A count for each constant of an enum, cheap to raise from many threads. */
public final class EnumCounter<E extends Enum<E>> {
  private final List<E> kinds;
  private final LongAdder[] counts;

  EnumCounter(Class<E> type) {
    kinds = List.of(type.getEnumConstants());
    counts = Stream.generate(LongAdder::new).limit(kinds.size()).toArray(LongAdder[]::new);
  }

  // The ordinal indexes an array made from the same enum, and never leaves this class.
  @SuppressWarnings("EnumOrdinal")
  private LongAdder adder(E kind) {
    return counts[kind.ordinal()];
  }

  void add(E kind) {
    adder(kind).increment();
  }

  public long of(E kind) {
    return adder(kind).sum();
  }

  long sum(Predicate<E> which) {
    return kinds.stream().filter(which).mapToLong(this::of).sum();
  }
}
