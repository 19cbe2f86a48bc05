package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.store.StoreNode.MINUTE;
import static io.github.stampede.internal.store.StoreNode.miss;
import static io.github.stampede.internal.store.StoreNode.write;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.internal.store.WaiterHint;
import io.github.stampede.testbed.Limit;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.ServiceProxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A service whose scripts may call neither {@code TIME} nor {@code PUBLISH}. */
@Tag("redis")
class LimitedScriptsTest {
  private static final Key KEY = new Key("products", "42");

  @AutoClose private static final RedisProcess server = RedisProcess.start();

  @AutoClose
  private static final ServiceProxy service =
      ServiceProxy.start(server, Limit.NO_TIME_IN_SCRIPTS, Limit.NO_PUBLISH_IN_SCRIPTS);

  @AutoClose private final Nodes nodes = new Nodes();

  @ParameterizedTest
  @EnumSource
  void aWaiterIsWokenAndAnEvictionWins(Client client) {
    StoreNode loader = nodes.join(client, service, PATIENT);
    StoreNode other = nodes.join(client, service, PATIENT);

    LoadGrant first = loader.grant(KEY, miss(1));
    assertThat(other.store().acquire(KEY, miss(2)).join()).isInstanceOf(LeaseAnswer.Busy.class);
    assertThat(loader.store().fill(KEY, first, write("value")).join()).isPresent();
    assertThat(other.await(new Notice.Settled(KEY, WaiterHint.LEASE)).values(KEY))
        .containsExactly("value");

    LoadGrant second = loader.grant(KEY, miss(3));
    long before = System.nanoTime();
    assertThat(other.store().evict(KEY).join()).isTrue();
    assertThat(loader.store().fill(KEY, second, write("old")).join()).isEmpty();
    assertThat(loader.await(new Notice.Evicted(KEY)).store().sinceEviction(KEY, List.of()).join())
        .isLessThanOrEqualTo(Duration.ofNanos(System.nanoTime() - before))
        .isLessThan(MINUTE);
  }

  @ParameterizedTest
  @EnumSource
  void evictionsThatAreSentTogetherAreAllPublished(Client client) {
    StoreNode node = nodes.join(client, service, PATIENT);
    List<Key> keys = IntStream.range(0, 50).mapToObj(i -> new Key("products", "k" + i)).toList();

    keys.stream().map(node.store()::evict).toList().forEach(CompletableFuture::join);

    keys.forEach(key -> node.await(new Notice.Evicted(key)));
  }

  @Test
  void aFullRedisThatRefusesTimeTakesNoValueButEvictsAndFreesTheLease() {
    try (RedisProcess full = RedisProcess.start();
        ServiceProxy timeless = ServiceProxy.start(full, Limit.NO_TIME_IN_SCRIPTS)) {
      StoreNode node = nodes.join(Client.LETTUCE, timeless, PATIENT);
      node.put(KEY, "old");
      LoadGrant grant = node.grant(KEY, miss(1));
      full.call("CONFIG", "SET", "maxmemory", "1");

      Nodes.assertFails(node.store().fill(KEY, grant, write("new")));
      Nodes.assertFails(node.store().acquire(KEY, miss(2)));
      assertThat(node.store().leaseLeft(KEY).join()).isZero();
      assertThat(node.values(KEY)).containsExactly("old");
      node.put(KEY, "new");
      assertThat(node.values(KEY)).isEmpty();
      node.store().close();
    }
  }

  @Test
  void theClockIsReadWithoutChangingTheKeyThatShowsIt() {
    RedisStore store = (RedisStore) nodes.join(Client.LETTUCE, service, PATIENT).store();
    Script clock = Script.load(LimitedScriptsTest.class, Script.COMMON, "connection/heartbeat.lua");
    RedisKeyNames names = new RedisKeyNames(nodes.prefix());
    String lasting = Resp.asText(names.extra("products", "lasting"));
    String expiring = Resp.asText(names.extra("products", "expiring"));
    server.call("SET", lasting, "value");
    server.call("SET", expiring, "value", "PX", "600000");

    for (String key : List.of("absent", "lasting", "expiring")) {
      long before = serverMicros();
      SlotKeys keys = new SlotKeys(store, "products", List.of("unused", key));
      List<?> time = keys.run(clock, List.of()).join();

      assertThat(Resp.asLong(time.get(0))).isBetween(before, serverMicros() + 999);
    }

    assertThat(server.number("EXISTS", Resp.asText(names.extra("products", "absent")))).isZero();
    assertThat(server.number("PTTL", lasting)).isEqualTo(-1);
    assertThat(server.number("PTTL", expiring)).isBetween(500_000L, 600_000L);
    assertThat(server.list("MGET", lasting, expiring)).containsExactly("value", "value");
  }

  private static long serverMicros() {
    List<String> time = server.list("TIME");
    return Long.parseLong(time.get(0)) * 1_000_000 + Long.parseLong(time.get(1));
  }
}
