package io.github.stampede.internal.copies;

import io.github.stampede.internal.store.CopyStorage;
import java.util.HashSet;
import java.util.Set;
import java.util.function.IntFunction;

/** Chooses the slots of a key's copies, each on a server of its own. */
final class CopySlots {
  /** The golden ratio of the slots, so that any number of steps lie about evenly among them. */
  private static final int STEP = 10_125;

  /** A server that this many steps miss has too few slots to matter. */
  private static final int MOST_STEPS = 256;

  private CopySlots() {}

  /**
   * The slot of one copy. Copy 0 is the entry itself, which also stands in for a copy that finds no
   * server. Nodes that see the same servers choose the same slots.
   */
  static int of(int entrySlot, int copy, IntFunction<Object> serverOf) {
    Set<Object> taken = new HashSet<>();
    for (int step = 0; step < MOST_STEPS; step++) {
      int slot = (entrySlot + step * STEP) % CopyStorage.SLOTS;
      if (taken.add(serverOf.apply(slot)) && taken.size() > copy) {
        return slot;
      }
    }
    return entrySlot;
  }
}
