package io.github.stampede.testbed;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A real Redis Cluster of local processes. A node counts as failed after two silent seconds. */
public final class RedisCluster implements AutoCloseable {
  private static final int SLOTS = 16_384;
  private static final String CONFIG =
      """
      cluster-enabled yes
      cluster-node-timeout 2000
      cluster-replica-validity-factor 0
      cluster-allow-replica-migration no
      """;

  /**
   * Redis 7 keeps an election's votes for four node timeouts. A replica that stands again sooner
   * wins by those votes, with their old epoch, and is deposed at once.
   */
  private static final Duration VOTES_KEPT = Duration.ofMillis(8_100);

  private final List<RedisProcess> nodes = new ArrayList<>();
  private final Map<RedisProcess, Long> electedAt = new HashMap<>();

  private RedisCluster() {}

  /** Starts a cluster with its slots shared out evenly, and waits until every node serves. */
  public static RedisCluster start(int primaries, int replicasEach, String... extraArgs) {
    if (primaries < 1 || replicasEach < 0) {
      throw new IllegalArgumentException("A cluster needs 1 or more primaries, 0 or more replicas");
    }
    RedisCluster cluster = new RedisCluster();
    try {
      for (int i = 0; i < primaries * (1 + replicasEach); i++) {
        cluster.nodes.add(RedisProcess.start(ServerBinary.path(), CONFIG, List.of(extraArgs)));
      }
      cluster.form(primaries);
      return cluster;
    } catch (RuntimeException e) {
      cluster.close();
      throw e;
    }
  }

  private void form(int primaries) {
    for (int i = 0; i < nodes.size(); i++) {
      RedisProcess node = nodes.get(i);
      node.call("CLUSTER", "SET-CONFIG-EPOCH", "" + (i + 1));
      if (i < primaries) {
        // Redis 6 has no ADDSLOTSRANGE.
        Stream<String> slots =
            IntStream.range(i * SLOTS / primaries, (i + 1) * SLOTS / primaries)
                .mapToObj(Integer::toString);
        node.call(Stream.concat(Stream.of("CLUSTER", "ADDSLOTS"), slots).toArray(String[]::new));
      }
    }
    Poll.until(
        "the cluster's nodes to meet",
        () -> {
          nodes.forEach(this::introduce);
          return agrees();
        });
    for (int i = primaries; i < nodes.size(); i++) {
      nodes.get(i).call("CLUSTER", "REPLICATE", idOf(nodes.get(i % primaries)));
    }
    awaitSettled();
  }

  /** Returns every node, alive or not. */
  public List<RedisProcess> nodes() {
    return List.copyOf(nodes);
  }

  /** Returns every node's {@code host:port}, as {@code spring.data.redis.cluster.nodes} takes. */
  public List<String> addresses() {
    return nodes.stream().map(RedisNode::address).toList();
  }

  /** Returns the responsive nodes that are primaries now. */
  public List<RedisProcess> primaries() {
    return nodes.stream().filter(RedisProcess::isPrimary).toList();
  }

  /** Returns the responsive replicas that are in sync with {@code primary}. */
  public List<RedisProcess> replicasOf(RedisProcess primary) {
    return nodes.stream().filter(node -> node.follows(primary)).toList();
  }

  public int slotOf(String key) {
    return (int) responsive().get(0).number("CLUSTER", "KEYSLOT", key);
  }

  /** Returns the primary that owns a key's slot. */
  public RedisProcess primaryOf(String key) {
    return primaryOf(slotOf(key));
  }

  /** Returns the primary that owns a slot. */
  public RedisProcess primaryOf(int slot) {
    return ClusterMember.seenBy(responsive().get(0)).stream()
        .filter(member -> member.owns(slot))
        .flatMap(member -> nodes.stream().filter(node -> node.port() == member.port()))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("No node owns slot " + slot));
  }

  /** Marks a slot as moving to another primary. Its keys stay until the migration moves them. */
  public SlotMigration beginMigration(int slot, RedisProcess target) {
    RedisProcess source = primaryOf(slot);
    target.call("CLUSTER", "SETSLOT", "" + slot, "IMPORTING", idOf(source));
    source.call("CLUSTER", "SETSLOT", "" + slot, "MIGRATING", idOf(target));
    return new SlotMigration(this, slot, source, target);
  }

  /** Swaps a primary with one of its replicas, losing no write, and returns the new primary. */
  public RedisProcess failover(RedisProcess primary) {
    List<RedisProcess> heirs = heirsOf(primary).subList(0, 1);
    heirs.get(0).call("CLUSTER", "FAILOVER");
    RedisProcess promoted = awaitPromotion(heirs);
    Poll.until(primary + " to become a replica", () -> primary.follows(promoted));
    return promoted;
  }

  /**
   * Kills a primary, waits for the cluster to elect one of its replicas, and returns that. An
   * election needs a majority, so three primaries or more.
   */
  public RedisProcess killPrimary(RedisProcess primary) {
    List<RedisProcess> heirs = heirsOf(primary);
    primary.kill();
    return awaitPromotion(heirs);
  }

  /**
   * Waits until all responsive nodes agree on roles and slots and accept commands, and every
   * replica of a responsive primary is in sync.
   */
  public void awaitSettled() {
    awaitAgreement();
    Poll.until("the replicas to sync", () -> responsive().stream().noneMatch(this::isSyncing));
    Poll.until(
        "the cluster to be up",
        () ->
            responsive().stream()
                .allMatch(node -> node.text("CLUSTER", "INFO").contains("cluster_state:ok")));
  }

  private boolean isSyncing(RedisProcess node) {
    String source = node.info("replication").get("master_port");
    return responsive().stream()
        .anyMatch(primary -> ("" + primary.port()).equals(source) && !node.follows(primary));
  }

  /**
   * Introducing every pair is much quicker than waiting for gossip. Redis drops a handshake that
   * outlasts the node timeout and never tries it again, so a busy machine needs this repeated.
   */
  private void introduce(RedisProcess node) {
    List<Integer> known = ClusterMember.seenBy(node).stream().map(ClusterMember::port).toList();
    for (RedisProcess other : nodes) {
      if (!other.equals(node) && !known.contains(other.port())) {
        node.call("CLUSTER", "MEET", other.host(), "" + other.port());
      }
    }
  }

  private void awaitAgreement() {
    Poll.until("the cluster's nodes to agree", this::agrees);
  }

  private boolean agrees() {
    return responsive().stream().map(RedisCluster::rolesSeenBy).distinct().count() == 1;
  }

  private static List<String> rolesSeenBy(RedisNode node) {
    return ClusterMember.seenBy(node).stream().map(ClusterMember::role).sorted().toList();
  }

  private List<RedisProcess> heirsOf(RedisProcess primary) {
    List<RedisProcess> replicas = replicasOf(primary);
    if (replicas.isEmpty()) {
      throw new IllegalStateException(primary + " has no replica that could take over");
    }
    Poll.until("earlier elections to lapse", () -> replicas.stream().allMatch(this::mayStand));
    return replicas;
  }

  private boolean mayStand(RedisProcess replica) {
    Long elected = electedAt.get(replica);
    return elected == null || System.nanoTime() - elected > VOTES_KEPT.toNanos();
  }

  private RedisProcess awaitPromotion(List<RedisProcess> heirs) {
    Poll.until("a replica's promotion", () -> heirs.stream().anyMatch(RedisProcess::isPrimary));
    awaitSettled();
    RedisProcess winner = heirs.stream().filter(RedisProcess::isPrimary).findFirst().orElseThrow();
    electedAt.put(winner, System.nanoTime());
    return winner;
  }

  private List<RedisProcess> responsive() {
    List<RedisProcess> responsive = nodes.stream().filter(RedisProcess::isResponsive).toList();
    if (responsive.isEmpty()) {
      throw new IllegalStateException("Every node of the cluster is dead or frozen");
    }
    return responsive;
  }

  static String idOf(RedisNode node) {
    return node.text("CLUSTER", "MYID");
  }

  @Override
  public void close() {
    nodes.forEach(RedisProcess::close);
  }
}
