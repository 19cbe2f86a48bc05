package io.github.stampede.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("redis")
class RedisClusterTest {
  private static RedisCluster cluster;

  @BeforeAll
  static void start() {
    cluster = RedisCluster.start(3, 1);
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  void aSlotMovesInStepsThatClientsCanSee() {
    RedisProcess source = cluster.primaryOf("{m}");
    RedisProcess target =
        cluster.primaries().stream().filter(node -> !node.equals(source)).findFirst().orElseThrow();
    source.call("MSET", "{m}a", "1", "{m}b", "2");

    SlotMigration migration = cluster.beginMigration(cluster.slotOf("{m}"), target);
    migration.moveKey("{m}a");
    assertThat(migration.remainingKeys()).containsExactly("{m}b");
    assertThatThrownBy(() -> source.call("GET", "{m}a")).hasMessageStartingWith("ASK");
    assertThatThrownBy(() -> source.call("MGET", "{m}a", "{m}b"))
        .hasMessageStartingWith("TRYAGAIN");

    migration.finish();
    assertThatThrownBy(() -> source.call("GET", "{m}a")).hasMessageStartingWith("MOVED");
    assertThat(cluster.primaryOf("{m}").list("MGET", "{m}a", "{m}b")).containsExactly("1", "2");
  }

  @Test
  void aFailoverSwapsPrimaryAndReplicaAndKeepsTheData() {
    RedisProcess old = cluster.primaryOf("a");
    old.call("SET", "a", "kept");
    RedisProcess promoted = cluster.failover(old);
    assertThat(cluster.primaryOf("a")).isSameAs(promoted);
    assertThat(cluster.replicasOf(promoted)).containsExactly(old);
    assertThat(promoted.call("GET", "a")).isEqualTo("kept");
  }

  @Test
  void aReplicaCanBePromotedASecondTime() {
    RedisProcess heir = cluster.failover(cluster.primaryOf("a"));
    assertThat(cluster.failover(cluster.failover(heir))).isSameAs(heir);
    assertThat(cluster.primaryOf("a")).isSameAs(heir);
  }

  @Test
  void aKilledPrimaryIsReplacedAndRejoinsAsAReplica() {
    RedisProcess old = cluster.primaryOf("b");
    RedisProcess promoted = cluster.killPrimary(old);
    assertThat(promoted.call("SET", "b", "1")).isEqualTo("OK");
    old.restart();
    cluster.awaitSettled();
    assertThat(cluster.replicasOf(promoted)).containsExactly(old);
    assertThat(cluster.primaries()).hasSize(3).doesNotContain(old);
  }
}
