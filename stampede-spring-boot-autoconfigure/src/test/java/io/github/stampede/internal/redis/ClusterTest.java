package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.DEFAULT;
import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.redis.Nodes.assertFails;
import static io.github.stampede.internal.redis.Nodes.awaitHealthy;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static io.github.stampede.internal.store.StoreNode.miss;
import static io.github.stampede.internal.store.StoreNode.write;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.RespConnection;
import io.github.stampede.testbed.SlotMigration;
import io.github.stampede.testbed.TcpProxy;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.data.redis.connection.RedisClusterConfiguration;

/** The Lettuce client here prefers replicas. */
@Tag("redis")
class ClusterTest {
  private static final Key KEY = new Key("products", "42");

  @AutoClose private static RedisCluster cluster;

  private final Logged logged = new Logged();
  private final Nodes nodes = new Nodes();

  @BeforeAll
  static void startCluster() {
    cluster = RedisCluster.start(3, 1);
  }

  @AfterEach
  void repair() {
    try (logged) {
      nodes.close();
    }
    cluster.nodes().stream().filter(node -> !node.isResponsive()).forEach(RedisProcess::restart);
    cluster.awaitSettled();
  }

  @ParameterizedTest
  @EnumSource
  void aClearReachesEveryPrimaryAndNoReadAReplica(Client client) {
    StoreNode node = join(client, PATIENT);
    List<Key> keys = IntStream.range(0, 60).mapToObj(i -> new Key("products", "k" + i)).toList();
    keys.forEach(key -> node.put(key, "value"));
    assertThat(keys.stream().map(this::primaryOf).distinct()).hasSize(3);
    long before = readsOnReplicas();

    node.store().clear("products").join();

    assertThat(keys).allMatch(key -> node.values(key).isEmpty());
    assertThat(readsOnReplicas()).isEqualTo(before);
  }

  @ParameterizedTest
  @EnumSource
  void aSlotThatIsHalfMovedCanBeReadEvictedAndCleared(Client client) {
    StoreNode node = join(client, PATIENT);
    node.put(KEY, "value");
    LoadGrant doomed = node.grant(KEY, miss(1));
    SlotMigration migration = migrate(KEY);
    migration.moveKey(nodes.name(KEY));

    assertThat(node.values(KEY)).containsExactly("value");
    assertThat(node.store().evict(KEY).join()).isTrue();
    assertThat(node.await(new Notice.Evicted(KEY)).values(KEY)).isEmpty();
    CompletableFuture<OptionalLong> retried = node.store().fill(KEY, doomed, write("doomed"));
    migration.moveKeys();
    migration.finish();
    assertThat(retried.join()).isEmpty();

    node.put(KEY, "again");
    migration = migrate(KEY);
    migration.moveKey(nodes.name(KEY));
    assertThat(node.store().clear("products").join()).isTrue();
    assertThat(node.values(KEY)).isEmpty();
    migration.moveKeys();
    migration.finish();
    assertThat(node.heard()).doesNotContain(new Notice.Down());
  }

  @ParameterizedTest
  @ValueSource(strings = {"evict", "clear"})
  void aPutThatWaitsForItsSlotDoesNotUndoALaterEviction(String eviction) {
    StoreNode node = join(Client.LETTUCE, PATIENT);
    Store store = node.store();
    node.put(KEY, "oldest");
    SlotMigration migration = migrate(KEY);
    CompletableFuture<Boolean> waiting = store.put(KEY, write("older"), null);

    (eviction.equals("evict") ? store.evict(KEY) : store.clear(KEY.cache())).join();
    migration.moveKeys();
    migration.finish();

    assertThat(waiting.join()).isTrue();
    assertThat(node.values(KEY)).isEmpty();
  }

  /** Redisson waits for seconds on each slot that is half moved, so it has only the test of one. */
  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "JEDIS"})
  void reshardingUnderLoadGivesNoErrorAndNoStaleRead(Client client) {
    try (Fleet fleet =
        new Fleet(nodes, 2, () -> client.factory(Client.cluster(cluster)), PATIENT)) {
      fleet.startTraffic(Fleet.Expect.NO_STALE_READ);

      for (int row = 0; row < Fleet.KEYS; row += 3) {
        SlotMigration migration = migrate(Fleet.key(row));
        migration.moveKey(nodes.name(Fleet.key(row)));
        assertThat(fleet.update(0, row)).isTrue();
        migration.moveKeys();
        migration.finish();
        assertThat(fleet.isDegraded()).isFalse();
      }

      fleet.verify();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aPlannedFailoverUnderLoadGivesNoErrorAndNoStaleRead(Client client) {
    try (Fleet fleet =
        new Fleet(nodes, 2, () -> client.factory(Client.cluster(cluster)), PATIENT)) {
      fleet.startTraffic(Fleet.Expect.NO_STALE_READ);

      cluster.failover(primaryOf(Fleet.key(0)));

      fleet.verify();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aKilledPrimaryUnderLoadGivesNoError(Client client) {
    try (Fleet fleet =
        new Fleet(nodes, 2, () -> client.factory(Client.cluster(cluster)), DEFAULT)) {
      fleet.startTraffic(Fleet.Expect.NO_ERROR);

      cluster.killPrimary(primaryOf(Fleet.key(0)));

      fleet.verify();
    }
  }

  @Test
  void aDeadPrimaryOpensOnlyItsOwnBreakerAndTheSubscriptionMoves() {
    StoreNode node = join(Client.LETTUCE, PATIENT);
    // Lettuce may subscribe on a replica.
    RedisProcess listening = subscribedIn(cluster, nodes);
    if (!cluster.primaries().contains(listening)) {
      cluster.failover(
          cluster.primaries().stream()
              .filter(primary -> cluster.replicasOf(primary).contains(listening))
              .findAny()
              .orElseThrow());
      Key moved = keyWhere(listening::equals);
      awaitHealthy(node).put(moved, "value");
    }
    RedisProcess subscribed = subscribedIn(cluster, nodes);
    Key lost = keyWhere(subscribed::equals);
    Key kept = keyWhere(primary -> !primary.equals(subscribed));

    subscribed.kill();

    assertFails(node.store().get(lost));
    assertThat(node.store().isDown(lost)).isTrue();
    assertThat(node.store().isDown(kept)).isFalse();
    eventually("a second reset", () -> node.count(new Notice.Reset()) >= 2);
    cluster.awaitSettled();
    awaitHealthy(node).put(lost, "value");
    node.await(new Notice.Evicted(lost));
  }

  /** Such a server still answers, but carries no notices. */
  @ParameterizedTest
  @EnumSource
  void theSubscriptionLeavesAServerThatHasLeftTheCluster(Client client) throws IOException {
    try (RedisCluster own = RedisCluster.start(3, 0);
        Nodes others = new Nodes()) {
      StoreNode node = others.join(client.factory(Client.cluster(own)), DEFAULT);
      RedisProcess subscribed = subscribedIn(own, others);
      // Valkey counts a server that has left as failed, which would take the whole Cluster down.
      own.nodes()
          .forEach(each -> each.call("CONFIG", "SET", "cluster-require-full-coverage", "no"));
      // In one step, as a node with keys cannot be reset and each heartbeat writes one.
      try (RespConnection admin = subscribed.connect()) {
        admin.call("MULTI");
        admin.call("FLUSHALL");
        admin.call("CLUSTER", "RESET", "HARD");
        admin.call("EXEC");
      }

      long leftAt = System.nanoTime();
      // Redisson hears a channel only through the primary of its slot, and that may have no heir.
      BooleanSupplier givenUp =
          () ->
              client == Client.REDISSON
                  && node.store().isDegraded()
                  && System.nanoTime() - node.store().heardAt() > Duration.ofSeconds(2).toNanos();
      BooleanSupplier moved =
          () -> node.store().heardAt() - leftAt > 0 && node.count(new Notice.Reset()) >= 2;
      eventually(
          "the subscription to leave",
          () ->
              subscribed.list("PUBSUB", "CHANNELS").isEmpty()
                  && (moved.getAsBoolean() || givenUp.getAsBoolean()));
    }
  }

  @Test
  void aClusterThatIsAbsentAtStartUpIsFoundLater() {
    try (TcpProxy seed = TcpProxy.start(cluster.nodes().get(0))) {
      seed.refuseConnections();
      StoreNode node =
          nodes.start(
              Client.LETTUCE.factory(
                  new RedisClusterConfiguration(List.of(seed.host() + ":" + seed.port()))),
              PATIENT);
      assertFails(node.store().get(KEY));
      assertThat(node.store().isDown(KEY)).isTrue();

      seed.acceptConnections();

      awaitHealthy(node).put(KEY, "value");
    }
  }

  @Test
  void aClusterOfOneNodeThatDoesNotKnowItsAddressCanBeCleared() throws IOException {
    try (RedisProcess alone =
        RedisProcess.start("--cluster-enabled", "yes", "--cluster-port", "" + Nodes.freePort())) {
      alone.call("CLUSTER", "ADDSLOTSRANGE", "0", "16383");
      StoreNode node =
          nodes.join(
              Client.LETTUCE.factory(new RedisClusterConfiguration(List.of(alone.address()))),
              PATIENT);
      eventually(
          "the Cluster to form", () -> alone.text("CLUSTER", "INFO").contains("cluster_state:ok"));
      awaitHealthy(node).put(KEY, "value");

      assertThat(node.store().clear("products").join()).isTrue();
      node.store().close();
    }
  }

  @Test
  void aSlotThatNobodyOwnsIsNoOutageEvenIfItHoldsTheProbe() throws IOException {
    try (RedisProcess alone =
        RedisProcess.start(
            "--cluster-enabled",
            "yes",
            "--cluster-port",
            "" + Nodes.freePort(),
            "--cluster-require-full-coverage",
            "no")) {
      long probeSlot =
          alone.number(
              "CLUSTER", "KEYSLOT", Resp.asText(new RedisKeyNames(nodes.prefix()).probe(0)));
      alone.call("CLUSTER", "ADDSLOTSRANGE", "0", "16383");
      alone.call("CLUSTER", "DELSLOTS", "" + probeSlot);
      eventually(
          "the Cluster to form", () -> alone.text("CLUSTER", "INFO").contains("cluster_state:ok"));

      StoreNode node =
          nodes.join(
              Client.LETTUCE.factory(new RedisClusterConfiguration(List.of(alone.address()))),
              PATIENT);

      node.put(KEY, "value");
      assertThat(node.values(KEY)).containsExactly("value");
      assertThat(node.heard()).doesNotContain(new Notice.Down());
      node.store().close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aWrappedFactoryReachesEveryPrimary(Client client) {
    StoreNode node = nodes.join(Nodes.wrapped(client.factory(Client.cluster(cluster))), PATIENT);
    List<Key> keys = IntStream.range(0, 60).mapToObj(i -> new Key("products", "k" + i)).toList();
    keys.forEach(key -> node.put(key, "value"));
    assertThat(keys).allMatch(key -> node.values(key).equals(List.of("value")));

    assertThat(node.store().clear("products").join()).isTrue();

    assertThat(keys).allMatch(key -> node.values(key).isEmpty());
    assertThat(node.await(new Notice.Cleared("products")).heard())
        .doesNotContain(new Notice.Down());
  }

  private StoreNode join(Client client, Duration timeout) {
    return nodes.join(client.factory(Client.cluster(cluster)), timeout);
  }

  private static RedisProcess subscribedIn(RedisCluster cluster, Nodes nodes) {
    return cluster.nodes().stream()
        .filter(node -> !node.list("PUBSUB", "CHANNELS", nodes.prefix() + "*").isEmpty())
        .findFirst()
        .orElseThrow();
  }

  private RedisProcess primaryOf(Key key) {
    return cluster.primaryOf(nodes.name(key));
  }

  private Key keyWhere(Predicate<RedisProcess> primary) {
    return Stream.iterate(0, i -> i + 1)
        .map(i -> new Key("products", "k" + i))
        .filter(key -> primary.test(primaryOf(key)))
        .findFirst()
        .orElseThrow();
  }

  private SlotMigration migrate(Key key) {
    RedisProcess source = primaryOf(key);
    return cluster.beginMigration(
        cluster.slotOf(nodes.name(key)),
        cluster.primaries().stream()
            .filter(node -> !node.equals(source))
            .findFirst()
            .orElseThrow());
  }

  private long readsOnReplicas() {
    return cluster.primaries().stream()
        .flatMap(primary -> cluster.replicasOf(primary).stream())
        .mapToLong(replica -> replica.commandCount("get"))
        .sum();
  }
}
