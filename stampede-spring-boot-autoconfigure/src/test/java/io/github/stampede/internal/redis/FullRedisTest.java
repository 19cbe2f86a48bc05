package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.redis.Nodes.assertFails;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static io.github.stampede.internal.store.StoreNode.miss;
import static io.github.stampede.internal.store.StoreNode.write;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.internal.store.WaiterHint;
import io.github.stampede.testbed.RedisProcess;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("redis")
class FullRedisTest {
  private static final Key KEY = new Key("products", "42");

  private final Logged logged = new Logged();
  private final RedisProcess server = RedisProcess.start();
  private final Nodes nodes = new Nodes();

  @AfterEach
  void stop() {
    try (logged;
        server) {
      nodes.close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aFullRedisStillReadsAndEvictsButTakesNoValue(Client client) {
    StoreNode node = nodes.join(client, server, PATIENT);
    Store store = node.store();
    Key put = new Key("products", "put");
    Key cleared = new Key("products", "cleared");
    Stream.of(KEY, put, cleared).forEach(key -> node.put(key, "old"));
    store.touchTag("tag", PATIENT).join();
    LoadGrant grant = node.grant(KEY, miss(1));
    store.acquire(KEY, miss(2)).join();

    server.call("CONFIG", "SET", "maxmemory", "1");

    assertFails(store.fill(KEY, grant, write("new")));
    node.await(new Notice.Settled(KEY, WaiterHint.LEASE));
    assertFails(store.acquire(KEY, miss(2)));
    assertThat(store.leaseLeft(KEY).join()).isZero();
    assertThat(node.values(KEY)).containsExactly("old");
    assertThat(store.evict(KEY).join()).isTrue();
    assertThat(store.sinceEviction(KEY, List.of()).join()).isLessThan(store.evictionMemory());
    assertThat(store.put(put, write("new"), null).join()).isTrue();
    assertThat(node.values(put)).isEmpty();
    store.evictTag("tag").join();
    assertThat(store.tagToken("tag").join()).isZero();
    assertThat(store.clear("products").join()).isTrue();
    assertThat(node.values(cleared)).isEmpty();
    store.switchOff("products").join();
    assertThat(node.heard()).doesNotContain(new Notice.Down());
    assertThat(logged.about(server.address()))
        .singleElement()
        .asString()
        .contains("OOM", "Raise maxmemory")
        .doesNotContain("params");
    Nodes.awaitHealthy(node);
    StoreNode newcomer = nodes.start(client.factory(Client.standalone(server)), PATIENT);
    assertThat(newcomer.store().switchedOff().join()).containsExactly("products");
  }

  @ParameterizedTest
  @CsvSource({
    "LETTUCE,noeviction,100mb,1",
    "JEDIS,volatile-ttl,100mb,1",
    "LETTUCE,allkeys-lru,100mb,0",
    "LETTUCE,noeviction,0,0"
  })
  void anUnsafePolicyIsWarnedOfWithoutConfig(
      Client client, String policy, String limit, int warnings) {
    server.call("CONFIG", "SET", "maxmemory-policy", policy);
    server.call("CONFIG", "SET", "maxmemory", limit);
    server.call("ACL", "SETUSER", "default", "-config");

    nodes.join(client, server, PATIENT).values(KEY);

    assertThat(logged.about(server.address()))
        .hasSize(warnings)
        .allMatch(line -> line.contains("maxmemory-policy " + policy));
  }

  @ParameterizedTest
  @ValueSource(strings = {"noeviction", "allkeys-lru", "allkeys-lfu", "volatile-ttl"})
  void underAnyPolicyCallersGetNoErrorAndNoStaleValue(String policy) {
    server.call("CONFIG", "SET", "maxmemory-policy", policy);
    try (Fleet fleet =
        new Fleet(nodes, 2, () -> Client.LETTUCE.factory(Client.standalone(server)), PATIENT)) {
      fleet.startTraffic(Fleet.Expect.NO_STALE_READ);

      for (int squeeze = 0; squeeze < 3; squeeze++) {
        // Just short of what is in use, so that Redis drops some keys, leases and fences among
        // them.
        server.call(
            "CONFIG",
            "SET",
            "maxmemory",
            "" + (Long.parseLong(server.info("memory").get("used_memory")) - 100_000L * squeeze));
        fleet.awaitTraffic();
      }
      eventually(
          "pressure",
          () ->
              !server.info("stats").get("evicted_keys").equals("0")
                  || server.info("errorstats").containsKey("errorstat_OOM")
                  || !logged.about("OOM").isEmpty());
      assertThat(fleet.isDegraded()).isFalse();
      server.call("CONFIG", "SET", "maxmemory", "0");

      fleet.verify();
    }
  }

  @Test
  void aFenceOrTagThatRedisDropsRefusesInsteadOfAllowing() {
    StoreNode node = nodes.join(Client.LETTUCE, server, PATIENT);
    LoadGrant grant = node.grant(KEY, miss(1));
    long token = node.store().touchTag("tag", PATIENT).join();

    server.call("CONFIG", "SET", "maxmemory-policy", "volatile-ttl");
    server.call("CONFIG", "SET", "maxmemory", "1");
    eventually("all keys dropped", () -> server.number("DBSIZE") == 0);
    server.call("CONFIG", "SET", "maxmemory", "0");

    assertThat(node.grant(KEY, miss(2)).fence()).isNotEqualTo(grant.fence());
    assertThat(node.store().fill(KEY, grant, write("old")).join()).isEmpty();
    assertThat(node.store().touchTag("tag", PATIENT).join()).isNotEqualTo(token);
  }
}
