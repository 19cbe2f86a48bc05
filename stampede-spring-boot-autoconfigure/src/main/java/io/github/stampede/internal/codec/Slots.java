package io.github.stampede.internal.codec;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Makes one slot for each declared type, so that recursive classes give a finite graph of them. */
final class Slots {
  private final Map<DeclaredType, Slot> slots = new ConcurrentHashMap<>();
  private final Trust trust;

  Slots(Trust trust) {
    this.trust = trust;
  }

  Slot of(DeclaredType type) {
    return slots.computeIfAbsent(type, key -> new Slot(key, this));
  }

  boolean trusts(Class<?> type) {
    return trust.allows(type.getName());
  }
}
