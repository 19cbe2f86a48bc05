package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.Limit;
import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.ServiceProxy;
import io.github.stampede.testbed.TestRedis;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A Cluster that the client takes for a single server refuses a command across slots. */
@Tag("redis")
class MergedReadsTest {
  private static final RedisCluster CLUSTER = RedisCluster.start(1, 0);
  private static final List<Key> KEYS =
      IntStream.range(0, 300).mapToObj(i -> new Key("products", "k" + i)).toList();

  @AfterAll
  static void stop() {
    CLUSTER.close();
  }

  @ParameterizedTest
  @EnumSource
  void readsAcrossSlotsAreAnsweredAndRefusedOnlyOnce(Client client) {
    RedisProcess server = CLUSTER.nodes().get(0);
    try (Nodes nodes = new Nodes()) {
      StoreNode node = nodes.join(client, server, Nodes.PATIENT);
      node.put(KEYS.get(7), "value");

      assertThat(found(node)).containsExactly(KEYS.get(7));

      String refusals = server.info("errorstats").get("errorstat_CROSSSLOT");
      assertThat(refusals).isNotNull();
      assertThat(found(node)).containsExactly(KEYS.get(7));
      assertThat(server.info("errorstats")).containsEntry("errorstat_CROSSSLOT", refusals);
    }
  }

  @Test
  void readsAreMergedUnlessAProxyRefusesThat() {
    try (ServiceProxy plain = ServiceProxy.start(TestRedis.shared());
        ServiceProxy sharded = ServiceProxy.start(TestRedis.shared(), Limit.NO_CROSS_SLOT_MGET);
        Nodes nodes = new Nodes()) {
      StoreNode merging = nodes.join(Client.LETTUCE, plain, Nodes.PATIENT);
      StoreNode refused = nodes.join(Client.LETTUCE, sharded, Nodes.PATIENT);
      merging.put(KEYS.get(7), "value");

      assertThat(found(merging)).containsExactly(KEYS.get(7));
      assertThat(found(refused)).containsExactly(KEYS.get(7));

      assertThat(plain.commandCounts()).containsKey("mget");
      assertThat(plain.commandCounts().getOrDefault("get", 0L)).isLessThan(10);
      assertThat(sharded.commandCounts().get("get")).isGreaterThanOrEqualTo(KEYS.size());
    }
  }

  @ParameterizedTest
  @EnumSource
  void aKeyThatSeveralReadsWantIsReadOnceForAll(Client client) {
    try (RedisProcess server = RedisProcess.start();
        Nodes nodes = new Nodes()) {
      Store store = nodes.join(client, server, Nodes.PATIENT).store();
      long a = store.touchTag("a", StoreNode.MINUTE).join();
      long b = store.touchTag("b", StoreNode.MINUTE).join();
      List<String> tags =
          Collections.nCopies(30, List.of("a", "none", "a", "b")).stream()
              .flatMap(List::stream)
              .toList();
      long before = Long.parseLong(server.info("stats").get("keyspace_hits"));

      var tokens = Futures.together(store, tags, store::tagToken);

      Map<String, Long> expected = Map.of("a", a, "b", b, "none", 0L);
      assertThat(tokens.stream().map(CompletableFuture::join))
          .containsExactlyElementsOf(tags.stream().map(expected::get).toList());
      // The node's own checks of the server may read a few keys meanwhile.
      assertThat(Long.parseLong(server.info("stats").get("keyspace_hits")) - before)
          .isBetween(2L, 20L);
    }
  }

  private static List<Key> found(StoreNode node) {
    var reads = Futures.together(node.store(), KEYS, node.store()::get);
    return IntStream.range(0, KEYS.size())
        .filter(i -> reads.get(i).join().bytes() != null)
        .mapToObj(KEYS::get)
        .toList();
  }
}
