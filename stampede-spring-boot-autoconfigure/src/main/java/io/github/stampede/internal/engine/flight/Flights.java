package io.github.stampede.internal.engine.flight;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The flights that a newcomer may join, and that news of a key must reach. */
public final class Flights {
  private final Map<Key, List<Flight>> byKey = new ConcurrentHashMap<>();

  public List<Flight> of(Key key) {
    return byKey.getOrDefault(key, List.of());
  }

  public Stream<Flight> all() {
    return byKey.values().stream().flatMap(List::stream).toList().stream();
  }

  public @Nullable Flight find(TypedKey typedKey, Predicate<Flight> joinable) {
    return first(of(typedKey.key()), typedKey, joinable);
  }

  /** Registers the candidate, unless there is a flight to join instead. Returns whichever it is. */
  public Flight open(Flight candidate, Predicate<Flight> joinable) {
    TypedKey typedKey = candidate.typedKey();
    AtomicReference<Flight> chosen = new AtomicReference<>(candidate);
    byKey.compute(
        typedKey.key(),
        (key, flights) -> {
          if (flights == null) {
            return List.of(candidate);
          }
          Flight existing = first(flights, typedKey, joinable);
          if (existing == null) {
            return Stream.concat(Stream.of(candidate), flights.stream()).toList();
          }
          chosen.set(existing);
          return flights;
        });
    return Objects.requireNonNull(chosen.get());
  }

  void remove(Flight flight) {
    byKey.computeIfPresent(
        flight.typedKey().key(),
        (key, flights) -> {
          List<Flight> rest = flights.stream().filter(other -> !other.equals(flight)).toList();
          return rest.isEmpty() ? null : rest;
        });
  }

  private static @Nullable Flight first(
      List<Flight> flights, TypedKey typedKey, Predicate<Flight> joinable) {
    for (Flight flight : flights) {
      if (flight.typedKey().equals(typedKey) && joinable.test(flight)) {
        return flight;
      }
    }
    return null;
  }
}
