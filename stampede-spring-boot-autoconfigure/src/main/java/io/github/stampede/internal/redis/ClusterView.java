package io.github.stampede.internal.redis;

import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.StoreException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.springframework.data.redis.connection.ClusterSlotHashUtil;

/**
 * Who owns each slot and which slots are being moved, by each primary's own account. The clients'
 * views leave migrations out, and a sweep needs them.
 *
 * @param states for each slot, its owners and any migration as text
 * @param migrating the slots whose keys may be on either of two nodes
 */
record ClusterView(List<String> primaries, List<String> states, BitSet migrating) {
  private static final int SLOTS = ClusterSlotHashUtil.SLOT_COUNT;
  private static final int FIRST_SLOT_FIELD = 8;

  /** Asks every primary, as only the two ends of a migration know of it. */
  static CompletableFuture<ClusterView> read(Dispatcher dispatcher) {
    List<String> primaries = dispatcher.primaries();
    return dispatcher
        .submitAll(primaries.stream().map(PlainRequest::clusterNodes).toList())
        .thenApply(accounts -> of(primaries, accounts.stream().map(Resp::asText).toList()));
  }

  /** The slots whose owner or migration differs in the other view. */
  BitSet changedSince(ClusterView before) {
    BitSet changed = new BitSet(SLOTS);
    for (int slot = 0; slot < SLOTS; slot++) {
      changed.set(slot, !states.get(slot).equals(before.states.get(slot)));
    }
    return changed;
  }

  /** Fails if a node that may hold keys was not asked, since it would not be swept either. */
  private static ClusterView of(List<String> primaries, List<String> accounts) {
    String[] states = new String[SLOTS];
    Arrays.fill(states, "");
    BitSet migrating = new BitSet(SLOTS);
    Set<String> asked = new HashSet<>();
    Set<String> holders = new HashSet<>();
    for (String line : accounts.stream().flatMap(String::lines).toList()) {
      String[] node = line.split(" ", -1);
      if (node.length > FIRST_SLOT_FIELD) {
        holders.add(node[0]);
      }
      if (node.length >= FIRST_SLOT_FIELD && node[2].contains("myself")) {
        asked.add(node[0]);
        for (int field = FIRST_SLOT_FIELD; field < node.length; field++) {
          note(node[0], node[field], states, migrating).ifPresent(holders::add);
        }
      }
    }
    if (!asked.containsAll(holders)) {
      throw new StoreException("The Cluster gained a primary while a cache was cleared", null);
    }
    return new ClusterView(primaries, List.of(states), migrating);
  }

  /**
   * Notes a field, which is {@code 5}, {@code 5-9}, {@code [5->-target]} or {@code [5-<-source]}.
   *
   * @return the node at the other end of a migration
   */
  private static Optional<String> note(
      String node, String field, String[] states, BitSet migrating) {
    String[] ends = field.split("-", 2);
    if (field.startsWith("[")) {
      int slot = Integer.parseInt(ends[0].substring(1));
      migrating.set(slot);
      states[slot] += field;
      return Optional.of(field.substring(field.lastIndexOf('-') + 1, field.length() - 1));
    }
    for (int slot = Integer.parseInt(ends[0]), last = Integer.parseInt(ends[ends.length - 1]);
        slot <= last;
        slot++) {
      states[slot] = states[slot].isEmpty() ? node : states[slot] + node;
    }
    return Optional.empty();
  }
}
