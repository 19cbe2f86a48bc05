package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.redis.Nodes.awaitHealthy;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static io.github.stampede.internal.store.StoreNode.miss;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Who hears of an eviction. Each fleet has a node of every client. */
@Tag("redis")
class NoticeChannelsTest {
  private static final String LOCAL = "user:profiles %1F";

  @AutoClose private static final RedisProcess server = RedisProcess.start();
  @AutoClose private final Nodes nodes = new Nodes();
  private final String channel = nodes.prefix() + "notices:0";
  private final List<StoreNode> fleet =
      Stream.of(Client.values()).map(client -> nodes.join(client, server, PATIENT)).toList();
  private final StoreNode writer = nodes.join(Client.LETTUCE, server, PATIENT);

  @Test
  void anEvictionReachesThoseWhoFollowItsCacheOrAllIfItMeetsALoad() {
    fleet.forEach(node -> node.store().follow(LOCAL));
    awaitSubscribersToEverything(0);
    Key followed = new Key(LOCAL, "a:b");
    Key ofTenant = new Key(TenantScope.of(LOCAL, "acme"), "1");
    Key loading = new Key("orders", "loading");
    Key putWhileLoading = new Key("orders", "put while loading");
    writer.grant(loading, miss(1));
    writer.grant(putWhileLoading, miss(2));

    Stream.of(followed, loading, new Key("orders", "1"))
        .forEach(key -> writer.store().evict(key).join());
    Stream.of(ofTenant, putWhileLoading, new Key("orders", "2"))
        .forEach(key -> writer.put(key, "value"));

    for (StoreNode node : fleet) {
      Stream.of(followed, ofTenant).forEach(key -> node.await(new Notice.Evicted(key)));
      assertThat(evictionsHeardBy(node))
          .containsExactlyInAnyOrder(followed, ofTenant, loading, putWhileLoading);
    }
    assertThat(evictionsHeardBy(writer)).containsExactly(loading, putWhileLoading);
  }

  @Test
  void noEvictionIsMissedWhileTheChannelsChange() {
    fleet.forEach(node -> node.store().follow(LOCAL));
    List<Key> evicted = new ArrayList<>();
    Runnable evictOne =
        () -> {
          evicted.add(new Key(LOCAL, Integer.toString(evicted.size())));
          writer.store().evict(evicted.get(evicted.size() - 1)).join();
        };
    awaitSubscribersToEverything(0, evictOne);

    fleet.forEach(node -> IntStream.range(0, 40).forEach(i -> node.store().follow("cache" + i)));
    awaitSubscribersToEverything(fleet.size(), evictOne);
    fleet.forEach(Nodes::awaitHealthy);
    evictOne.run();

    for (StoreNode node : fleet) {
      assertThat(evictionsHeardBy(node)).containsAll(evicted);
      assertThat(node.count(new Notice.Reset())).isOne();
    }
  }

  @Test
  void aCacheThatIsFollowedLateHasNoTrustedCopiesUntilItIsHeard() {
    awaitSubscribersToEverything(0);
    Key key = new Key(LOCAL, "1");

    for (StoreNode node : fleet) {
      node.store().follow(LOCAL);
      boolean trusted = System.nanoTime() - node.store().heardAt() < Duration.ofDays(1).toNanos();

      assertThat(!trusted || node.count(new Notice.Following()) == 1).isTrue();
      assertThat(awaitHealthy(node).count(new Notice.Following())).isOne();
    }
    writer.store().evict(key).join();
    fleet.forEach(node -> node.await(new Notice.Evicted(key)));
  }

  @Test
  void aNodeThatPublishesOnlyOnTheDatabasesChannelIsNoticedAndThenHeard() {
    awaitSubscribersToEverything(0);
    String probe = Resp.asText(new RedisKeyNames(nodes.prefix()).probe(0));

    awaitSubscribersToEverything(fleet.size() + 1, () -> server.call("UNLINK", probe));
    fleet.forEach(Nodes::awaitHealthy);
    server.call("PUBLISH", channel, "evicted orders:1");

    for (StoreNode node : fleet) {
      node.await(new Notice.Evicted(new Key("orders", "1")));
      assertThat(node.count(new Notice.Reset())).isEqualTo(2);
    }
  }

  private void awaitSubscribersToEverything(int count) {
    awaitSubscribersToEverything(count, () -> {});
  }

  private void awaitSubscribersToEverything(int count, Runnable meanwhile) {
    eventually(
        count + " subscribers",
        () -> {
          meanwhile.run();
          writer.store().heardAt(); // An idle node would look at the probe key only rarely.
          fleet.forEach(node -> node.store().heardAt());
          return server.number("PUBLISH", channel, "no notice") == count;
        });
  }

  private List<Key> evictionsHeardBy(StoreNode node) {
    String barrier = UUID.randomUUID().toString();
    writer.store().evictTag(barrier).join();
    return node.await(new Notice.TagEvicted(barrier)).heard().stream()
        .flatMap(
            notice -> notice instanceof Notice.Evicted it ? Stream.of(it.key()) : Stream.empty())
        .toList();
  }
}
