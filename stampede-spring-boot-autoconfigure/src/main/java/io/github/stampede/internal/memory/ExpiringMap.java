package io.github.stampede.internal.memory;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Values that expire, on a clock of whole milliseconds. Not safe for many threads. */
final class ExpiringMap<K, V> {
  private static final long NEVER = Long.MAX_VALUE;
  private static final int SMALLEST_SWEEP = 1024;

  private record Slot<V>(V value, long expiresAt) {}

  private final Map<K, Slot<V>> slots = new LinkedHashMap<>();
  private final LongSupplier millis;
  private int sweepAt = SMALLEST_SWEEP;

  ExpiringMap(LongSupplier millis) {
    this.millis = millis;
  }

  @Nullable V get(K key) {
    Slot<V> slot = live(key);
    return slot == null ? null : slot.value();
  }

  /** How long the value has left; zero if there is none. */
  Duration left(K key) {
    Slot<V> slot = live(key);
    return slot == null
        ? Duration.ZERO
        : Duration.ofMillis(Math.max(1, slot.expiresAt() - millis.getAsLong()));
  }

  /** Sets a value for a time, zero meaning for ever. */
  void set(K key, V value, Duration life) {
    put(key, new Slot<>(value, expiryAfter(life)));
  }

  /** As {@link #set}, but never bringing the expiry forward. */
  void setAtLeast(K key, V value, Duration life) {
    Slot<V> old = live(key);
    put(key, new Slot<>(value, Math.max(expiryAfter(life), old == null ? 0 : old.expiresAt())));
  }

  /** Changes a value that exists, and leaves its expiry alone. */
  void replace(K key, V value) {
    slots.computeIfPresent(key, (same, slot) -> new Slot<>(value, slot.expiresAt()));
  }

  /** How many values were first set before this key's; all of them if it has none. */
  long countBefore(K key) {
    sweep();
    return slots.keySet().stream().takeWhile(other -> !other.equals(key)).count();
  }

  boolean remove(K key) {
    return live(key) != null && slots.remove(key) != null;
  }

  boolean removeIf(Predicate<K> which) {
    sweep();
    return slots.keySet().removeIf(which);
  }

  List<K> keys() {
    sweep();
    return List.copyOf(slots.keySet());
  }

  int size() {
    sweep();
    return slots.size();
  }

  private void put(K key, Slot<V> slot) {
    slots.put(key, slot);
    if (slots.size() >= sweepAt) {
      sweep();
    }
  }

  private void sweep() {
    long now = millis.getAsLong();
    slots.values().removeIf(slot -> slot.expiresAt() < now);
    sweepAt = Math.max(SMALLEST_SWEEP, 2 * slots.size());
  }

  private @Nullable Slot<V> live(K key) {
    Slot<V> slot = slots.get(key);
    return slot == null || slot.expiresAt() < millis.getAsLong() ? null : slot;
  }

  private long expiryAfter(Duration life) {
    return life.isZero() ? NEVER : millis.getAsLong() + Math.max(1, life.toMillis());
  }
}
