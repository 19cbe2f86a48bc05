package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.SentinelGroup;
import io.github.stampede.testbed.ServiceProxy;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Test;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;

/** An idle node leaves the sentinels and a Cluster's nodes alone. */
class IdleTopologyTest {
  private static final Key KEY = new Key("products", "42");

  @Test
  void anIdleNodeAsksNoSentinelAndItsNextWriteStillMissesADeposedPrimary() {
    try (SentinelGroup group = SentinelGroup.start();
        ServiceProxy sentinel = ServiceProxy.start(group.sentinels().get(0));
        Nodes nodes = new Nodes()) {
      RedisProcess old = group.primary();
      RedisProcess promoted = group.replica();
      // The sentinels can then neither demote it nor drop its clients.
      old.call("ACL", "SETUSER", "default", "-slaveof", "-replicaof");
      StoreNode node =
          nodes.join(
              Client.LETTUCE.factory(
                  new RedisSentinelConfiguration(group.masterName(), Set.of(sentinel.address()))),
              PATIENT);
      // Longer than the node takes to settle on its channels.
      awaitQuiet(Duration.ofSeconds(6), sentinel::totalCommands);

      group.sentinels().get(0).call("SENTINEL", "FAILOVER", group.masterName());
      eventually("the promotion", () -> group.primary().equals(promoted));
      node.put(KEY, "value");

      assertThat(promoted.number("EXISTS", nodes.name(KEY))).isOne();
      assertThat(old.info("replication")).containsEntry("role", "master");
    }
  }

  @Test
  void anIdleNodeDoesNotReloadAClustersSlots() {
    try (RedisCluster cluster = RedisCluster.start(2, 0);
        Nodes nodes = new Nodes()) {
      nodes.join(Client.LETTUCE.factory(Client.cluster(cluster)), PATIENT);
      nodes.join(Client.JEDIS.factory(Client.cluster(cluster)), PATIENT);

      awaitQuiet(
          Duration.ofSeconds(6),
          () ->
              cluster.nodes().stream().mapToLong(each -> each.commandCount("cluster|nodes")).sum());
    }
  }

  @Test
  void aPrimaryThatStaysDeadAfterItsFailoverCausesNoMoreReloadsOrReconnects() {
    AtomicLong attempts = new AtomicLong();
    try (RedisCluster cluster = RedisCluster.start(3, 1);
        ChannelHooks hooks = new ChannelHooks(channel -> attempts.incrementAndGet());
        Nodes nodes = new Nodes()) {
      StoreNode node = nodes.join(hooks.factory(Client.cluster(cluster)), PATIENT);
      node.put(KEY, "before");

      cluster.killPrimary(cluster.primaryOf(nodes.name(KEY)));
      eventually(
          "a read from the new primary",
          () -> node.store().get(KEY).handle((entry, failure) -> failure == null).join());

      assertThat(attempts).hasPositiveValue();
      awaitQuiet(Duration.ofSeconds(2), attempts::get);
    }
  }

  private static void awaitQuiet(Duration time, LongSupplier commands) {
    AtomicLong last = new AtomicLong(-1);
    await("a count that stays the same")
        .atMost(StoreNode.MINUTE)
        .during(time)
        .until(
            () -> {
              long count = commands.getAsLong();
              return last.getAndSet(count) == count;
            });
  }
}
