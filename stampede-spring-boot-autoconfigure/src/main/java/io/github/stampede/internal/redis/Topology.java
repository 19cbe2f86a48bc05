package io.github.stampede.internal.redis;

import io.github.stampede.internal.store.Notice;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.ClusterSlotHashUtil;

/** Which primary serves which key. Outside a Cluster there is one, and it serves all. */
final class Topology {
  static final int SLOTS = 16384;

  /** A node that is only importing a slot stays connected this long after its last call. */
  private static final long LINGER_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final Context context;
  private final Keyspace keyspace;
  private final Primary.Owner owner;
  private final boolean cluster;

  /** Serves all keys; on a Cluster, it only holds their calls until the slots are known. */
  private final Primary sole;

  private final Map<Address, Primary> nodes = new LinkedHashMap<>();
  private final Map<Primary, Long> usedAt = new HashMap<>();
  private final Map<Primary, byte[]> probeKeys = new HashMap<>();
  private List<Primary> all;
  private List<Primary> serving;
  private BitSet unowned = new BitSet();
  private volatile Primary @Nullable [] slots;
  private volatile boolean degraded;
  private volatile Map<String, Address> endpoints = Map.of();

  Topology(Context context, Keyspace keyspace, Primary.Owner owner) {
    this.context = context;
    this.keyspace = keyspace;
    this.owner = owner;
    cluster = context.transport().deployment() instanceof Deployment.Cluster;
    sole = new Primary(context, owner);
    all = List.of(sole);
    serving = all;
  }

  boolean isCluster() {
    return cluster;
  }

  /** Whether any breaker is open. For any thread. */
  boolean isDegraded() {
    return degraded;
  }

  /** For any thread. */
  Primary primaryOf(byte[] key) {
    Primary[] owners = slots;
    return owners == null ? sole : owners[ClusterSlotHashUtil.calculateSlot(key)];
  }

  /** Where clients reach the Cluster node with this id, if it owns slots. For any thread. */
  @Nullable Address endpointOf(String id) {
    return endpoints.get(id);
  }

  void noteEndpoints(Map<String, Address> byId) {
    endpoints = Map.copyOf(byId);
  }

  Primary sole() {
    return sole;
  }

  List<Primary> all() {
    return all;
  }

  /**
   * The connections that can be trusted for notices and for the Cluster's layout. A node without
   * slots may have been taken out of the Cluster, and nothing about it would fail.
   */
  List<Session> servingSessions() {
    return serving.stream().map(Primary::session).filter(Objects::nonNull).toList();
  }

  /** The Cluster node at an address, which need not own a slot. */
  Primary node(Address address) {
    Primary node = nodes.get(address);
    if (node == null) {
      node = new Primary(context, owner);
      nodes.put(address, node);
      all = Stream.concat(all.stream(), Stream.of(node)).toList();
      node.moveTo(List.of(address));
    }
    usedAt.put(node, context.stopwatch().now());
    return node;
  }

  /**
   * Takes a Cluster's owner of each slot.
   *
   * @param unowned the slots that have no owner, whose address is only somewhere to ask
   * @return the primaries that are no longer used, and now closed
   */
  List<Primary> assign(Address[] addresses, BitSet unowned) {
    this.unowned = unowned;
    Primary[] before = slots;
    Primary[] after = new Primary[SLOTS];
    Set<Primary> owners = new HashSet<>();
    boolean recovered = false;
    for (int slot = 0; slot < SLOTS; slot++) {
      if (slot > 0 && addresses[slot].equals(addresses[slot - 1])) {
        after[slot] = after[slot - 1];
      } else {
        after[slot] = node(addresses[slot]);
        owners.add(after[slot]);
      }
      recovered |=
          (before == null ? sole : before[slot]).outage() != null && after[slot].outage() == null;
    }
    if (recovered) {
      // For these slots, a breaker closes.
      context.announce(new Notice.Reset());
    }
    slots = after;
    serving = List.copyOf(owners);
    List<Primary> retired =
        all.stream().filter(node -> !owners.contains(node) && !lingers(node)).toList();
    for (Primary node : retired) {
      if (node.outage() != null) {
        context.journal().replacement(node);
      }
      node.close();
      nodes.values().remove(node);
      usedAt.remove(node);
      probeKeys.remove(node);
    }
    all = List.copyOf(nodes.values());
    recount();
    return retired;
  }

  void recount() {
    degraded = all.stream().anyMatch(primary -> primary.outage() != null);
  }

  List<byte[]> probeKeys(Primary primary) {
    if (!cluster) {
      return List.of(keyspace.probe(0));
    }
    if (slots == null || !serving.contains(primary)) {
      return List.of();
    }
    byte[] key = probeKeys.get(primary);
    for (int number = 0; key == null || !owns(primary, key); number++) {
      key = keyspace.probe(number);
    }
    probeKeys.put(primary, key);
    return List.of(key);
  }

  /** A probe in a slot without an owner is always refused, so the breaker would never close. */
  private boolean owns(Primary primary, byte[] key) {
    return primaryOf(key).equals(primary) && !unowned.get(ClusterSlotHashUtil.calculateSlot(key));
  }

  private boolean lingers(Primary node) {
    Long used = usedAt.get(node);
    return used != null && node.outage() == null && context.stopwatch().now() - used < LINGER_NANOS;
  }
}
