package io.github.stampede.internal.redis;

import static io.github.stampede.internal.store.StoreNode.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.SentinelGroup;
import java.time.Duration;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;

/** The Lettuce client here prefers replicas. */
@Tag("redis")
class SentinelTest {
  private static final Key KEY = new Key("products", "42");

  private final Logged logged = new Logged();
  private final SentinelGroup group = SentinelGroup.start();
  private final Nodes nodes = new Nodes();

  @AfterEach
  void stop() {
    try (logged;
        group) {
      nodes.close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void readsIgnoreALaggingReplicaAndAKilledPrimaryGivesNoError(Client client) {
    RedisProcess replica = group.replica();
    try (Fleet fleet = fleet(client, Nodes.PATIENT)) {
      fleet.startTraffic(Fleet.Expect.NO_STALE_READ);
      replica.call("CLIENT", "PAUSE", "60000", "WRITE");
      fleet.verify();
      replica.call("CLIENT", "UNPAUSE");
      assertThat(replica.commandCount("get") + replica.commandCount("mget")).isZero();
    }
    try (Nodes others = new Nodes();
        Fleet fleet =
            new Fleet(others, 2, () -> client.factory(Client.sentinel(group)), Nodes.DEFAULT)) {
      fleet.startTraffic(Fleet.Expect.NO_ERROR);

      group.killPrimary();

      fleet.verify();
    }
  }

  @ParameterizedTest
  @EnumSource
  void theNewPrimaryIsFollowedWhileTheOldOneStillTakesWrites(Client client) {
    RedisProcess old = group.primary();
    RedisProcess promoted = group.replica();
    StoreNode node = nodes.join(client.factory(Client.sentinel(group)), Nodes.PATIENT);
    // The sentinels can then neither demote it nor drop its clients.
    old.call("ACL", "SETUSER", "default", "-slaveof", "-replicaof");

    group.sentinels().get(0).call("SENTINEL", "FAILOVER", group.masterName());

    // Not by asking the replica, whose clients are dropped as it is promoted.
    eventually("the subscription to move", () -> node.count(new Notice.Reset()) >= 2);
    Nodes.awaitHealthy(node).put(KEY, "value");
    assertThat(promoted.number("EXISTS", nodes.name(KEY))).isOne();
    assertThat(promoted.list("PUBSUB", "CHANNELS", nodes.prefix() + "notices:0*")).isNotEmpty();
    assertThat(old.info("replication")).containsEntry("role", "master");
    node.await(new Notice.Evicted(KEY));
  }

  @Test
  void thePrimaryOutlivesItsSentinelsAndAnUnknownNameIsTold() {
    StoreNode lost =
        nodes.start(
            Client.LETTUCE.factory(
                new RedisSentinelConfiguration("unknown", Set.copyOf(group.addresses()))),
            Nodes.PATIENT);
    Nodes.assertFails(lost.store().get(KEY));
    assertThat(logged.about("'unknown'"))
        .singleElement()
        .asString()
        .contains("spring.data.redis.sentinel.master");
    StoreNode node = nodes.join(Client.LETTUCE.factory(Client.sentinel(group)), Nodes.PATIENT);

    group.sentinels().forEach(RedisProcess::kill);

    Nodes.awaitHealthy(node).put(KEY, "value");
    assertThat(node.heard()).doesNotContain(new Notice.Down());
  }

  private Fleet fleet(Client client, Duration timeout) {
    return new Fleet(nodes, 2, () -> client.factory(Client.sentinel(group)), timeout);
  }
}
