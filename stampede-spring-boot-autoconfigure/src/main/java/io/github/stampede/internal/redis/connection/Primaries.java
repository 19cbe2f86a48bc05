package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.Notice;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.ClusterSlotHashUtil;

/**
 * Which breaker guards which key. Outside a Cluster there is one, and it guards all. In a Cluster
 * the client routes the commands, and this copy of its slots only keeps one dead primary from
 * failing the keys of the others.
 */
final class Primaries {
  private final ConnectionContext context;
  private final Breaker.Listener listener;
  private Map<String, BitSet> owners = Map.of();
  private volatile List<Breaker> all;
  private volatile Breaker @Nullable [] bySlot;
  private volatile boolean degraded;

  Primaries(ConnectionContext context, Breaker.Listener listener) {
    this.context = context;
    this.listener = listener;
    all =
        List.of(
            new Breaker(context, context.commands().address(), context.names().probe(0), listener));
  }

  /** For any thread, as are the next four. */
  List<Breaker> all() {
    return all;
  }

  boolean isCluster() {
    return bySlot != null;
  }

  /** Whether any breaker is open. */
  boolean isDegraded() {
    return degraded;
  }

  Breaker of(byte[] key) {
    Breaker[] slots = bySlot;
    return slots == null ? all.get(0) : slots[ClusterSlotHashUtil.calculateSlot(key)];
  }

  Breaker ofSlot(int slot) {
    Breaker[] slots = bySlot;
    return slots == null ? all.get(0) : slots[slot];
  }

  Optional<Breaker> named(String name) {
    return all.stream().filter(breaker -> breaker.name().equals(name)).findAny();
  }

  void recount() {
    degraded = all.stream().anyMatch(breaker -> breaker.outage() != null);
  }

  /** Follows the client's view of a Cluster, and answers whether it has changed. */
  boolean refresh() {
    Map<String, BitSet> slots = context.commands().slots();
    if (slots.isEmpty() || slots.equals(owners)) {
      return false;
    }
    owners = slots;
    List<Breaker> breakers = new ArrayList<>();
    Breaker[] after = new Breaker[ClusterSlotHashUtil.SLOT_COUNT];
    slots.forEach(
        (name, owned) -> {
          byte[] key = probeKeyIn(owned);
          Breaker breaker =
              named(name)
                  .filter(known -> isCluster())
                  .orElseGet(() -> new Breaker(context, name, key, listener));
          breaker.probeWith(key);
          breakers.add(breaker);
          owned.stream().forEach(slot -> after[slot] = breaker);
        });
    // The client refuses a slot without an owner, whichever breaker it is counted to.
    Arrays.setAll(after, slot -> after[slot] != null ? after[slot] : breakers.get(0));
    for (Breaker gone : all) {
      if (!breakers.contains(gone)) {
        gone.retire();
        context.log().replacement(gone.name());
      }
    }
    if (degraded) {
      context.announce(new Notice.Reset()); // For some slots, a breaker may be closing.
    }
    bySlot = after;
    all = List.copyOf(breakers);
    recount();
    return true;
  }

  private byte[] probeKeyIn(BitSet slots) {
    return Stream.iterate(0, number -> number + 1)
        .map(context.names()::probe)
        .filter(key -> slots.get(ClusterSlotHashUtil.calculateSlot(key)))
        .findFirst()
        .orElseThrow();
  }
}
