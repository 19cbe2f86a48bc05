package io.github.stampede.internal.redis;

import io.github.stampede.internal.store.StoreException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;

/**
 * Who owns each slot and which slots are being moved, by each primary's own account.
 *
 * @param states for each slot, its owners and any migration as text
 * @param migrating the slots whose keys may be on either of two nodes
 */
record ClusterView(Set<Address> primaries, List<String> states, BitSet migrating) {
  private static final Command NODES = Command.of(Command.Verb.CLUSTER, "NODES");
  private static final int FIRST_SLOT_FIELD = 8;

  /** Asks every primary, as only the two ends of a migration know of it. */
  static CompletableFuture<ClusterView> read(Router router) {
    return router
        .submit(PlainCall.to(null, NODES))
        .thenCompose(
            listing -> {
              Map<Address, CompletableFuture<Object>> accounts = new LinkedHashMap<>();
              primariesIn(Wire.asText(listing), router)
                  .forEach(
                      primary ->
                          accounts.put(primary, router.submit(PlainCall.to(primary, NODES))));
              return CompletableFuture.allOf(accounts.values().toArray(CompletableFuture<?>[]::new))
                  .thenApply(all -> of(accounts));
            });
  }

  /** The slots whose owner or migration differs in the other view. */
  BitSet changedSince(ClusterView before) {
    BitSet changed = new BitSet(Topology.SLOTS);
    for (int slot = 0; slot < Topology.SLOTS; slot++) {
      changed.set(slot, !states.get(slot).equals(before.states.get(slot)));
    }
    return changed;
  }

  /** Those without slots too, as they may be importing their first. */
  private static Set<Address> primariesIn(String listing, Router router) {
    Set<Address> primaries = new TreeSet<>(Comparator.comparing(Address::toString));
    for (String[] node : nodesIn(listing)) {
      boolean gone =
          node[2].contains("fail") || node[2].contains("noaddr") || node[2].contains("handshake");
      if (node[2].contains("master") && (node.length > FIRST_SLOT_FIELD || !gone)) {
        // The listing has the address that other nodes use, and none for a node that is alone.
        Address endpoint = router.endpointOf(node[0]);
        primaries.add(endpoint != null ? endpoint : Address.parse(node[1].split("@", 2)[0]));
      }
    }
    return primaries;
  }

  private static ClusterView of(Map<Address, CompletableFuture<Object>> accounts) {
    String[] states = new String[Topology.SLOTS];
    Arrays.fill(states, "");
    BitSet migrating = new BitSet(Topology.SLOTS);
    accounts.forEach(
        (primary, account) -> {
          for (String[] node : nodesIn(Wire.asText(account.join()))) {
            if (node[2].contains("myself") && !node[2].contains("master")) {
              // Its successor was not in the listing, so would not be swept.
              throw new StoreException(
                  "Redis at " + primary + " failed over while a cache was cleared", null);
            }
            for (int field = FIRST_SLOT_FIELD;
                node[2].contains("myself") && field < node.length;
                field++) {
              note(node[0], node[field], states, migrating);
            }
          }
        });
    return new ClusterView(accounts.keySet(), List.of(states), migrating);
  }

  /** A field is {@code 5}, {@code 5-9}, {@code [5->-target]} or {@code [5-<-source]}. */
  private static void note(String node, String field, String[] states, BitSet migrating) {
    String[] ends = field.split("-", 2);
    if (field.startsWith("[")) {
      int slot = Integer.parseInt(ends[0].substring(1));
      migrating.set(slot);
      states[slot] += field;
      return;
    }
    for (int slot = Integer.parseInt(ends[0]), last = Integer.parseInt(ends[ends.length - 1]);
        slot <= last;
        slot++) {
      states[slot] = states[slot].isEmpty() ? node : states[slot] + node;
    }
  }

  private static List<String[]> nodesIn(String listing) {
    return listing
        .lines()
        .map(line -> line.split(" ", -1))
        .filter(node -> node.length >= FIRST_SLOT_FIELD)
        .toList();
  }
}
