package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.store.StoreNode.MINUTE;
import static io.github.stampede.internal.store.StoreNode.miss;
import static io.github.stampede.internal.store.StoreNode.write;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.PermitRequest;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.internal.store.WaiterHint;
import io.github.stampede.internal.store.format.EntryBytes;
import io.github.stampede.internal.store.format.StoredRecord;
import io.github.stampede.testbed.RedisProcess;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** What the store leaves in Redis, what it makes of what others left, and what it costs. */
@Tag("redis")
class KeysInRedisTest {
  private static final Key KEY = new Key("products", "42");

  private final RedisProcess server = RedisProcess.start();
  private final Nodes nodes = new Nodes();

  @AfterEach
  void stop() {
    try (server) {
      nodes.close();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "LETTUCE,RPUSH,x",
    "JEDIS,RPUSH,x",
    "LETTUCE,SET,junk",
    "LETTUCE,SET,''",
    "LETTUCE,SET,123",
    "LETTUCE,SET,99999999999999999999999"
  })
  void foreignTypesAndBytesAtOurKeysDoNoHarm(Client client, String command, String value) {
    server.call(command, nodes.prefix() + "{#0}:probe", value);
    StoreNode node = nodes.join(client, server, PATIENT);
    Store store = node.store();
    Stream.concat(
            Stream.of("", ":l", ":f", ":b", ":e").map(suffix -> nodes.name(KEY) + suffix),
            Stream.of(
                    "{@tag}:t",
                    "{@tag}:te",
                    "{#products}:permits",
                    "{#products}:queue",
                    "{#products}:places",
                    "{#products}:cleared",
                    "{#}:switches")
                .map(name -> nodes.prefix() + name))
        .forEach(name -> server.call(command, name, value));

    EntryBytes foreign = node.entry(KEY);
    assertThat(foreign.records()).isEmpty();
    assertThat(store.leaseLeft(KEY).join()).isZero();
    assertThat(store.tagToken("tag").join()).isZero();
    assertThat(store.sinceEviction(KEY, List.of("tag")).join())
        .isEqualTo(RedisSettings.LEAST_EVICTION_MEMORY);
    assertThat(store.switchedOff().join()).isEmpty();
    assertThat(store.renew(KEY, new LoadGrant(1, "other", 0), MINUTE).join()).isFalse();
    LoadGrant grant =
        node.grant(KEY, new LeaseRequest(1, MINUTE, LeaseRequest.Kind.REFRESH, foreign.stamp()));
    assertThat(
            store.fill(KEY, grant, write("value", MINUTE, new byte[StoredRecord.ID_LENGTH])).join())
        .isPresent();
    assertThat(node.values(KEY)).containsExactly("value");
    assertThat(store.touchTag("tag", MINUTE).join()).isNotZero();
    assertThat(
            store
                .takePermit(
                    "products", new PermitRequest(1, 1, MINUTE, PermitRequest.IfRefused.QUEUE))
                .join())
        .isTrue();
    store.switchOff("products").join();
    assertThat(store.switchedOff().join()).containsExactly("products");
  }

  @Test
  void everyKeyHasTheDocumentedNameAndAnExpiry() {
    StoreNode node = nodes.join(Client.LETTUCE, server, PATIENT);
    Store store = node.store();
    store.clear("products").join();
    node.put(KEY, "value");
    store.release(KEY, node.grant(KEY, miss(1)), new Release(WaiterHint.LEASE, MINUTE, 1)).join();
    node.grant(KEY, miss(2));
    store.acquire(KEY, miss(3)).join();
    store.evictTag("shop:1").join();
    store.touchTag("shop:1", MINUTE).join();
    Stream.of(1, 2)
        .forEach(
            token ->
                store
                    .takePermit(
                        "products",
                        new PermitRequest(token, 1, MINUTE, PermitRequest.IfRefused.QUEUE))
                    .join());

    List<String> keys = server.list("KEYS", "*");

    assertThat(keys.stream().map(name -> name.substring(nodes.prefix().length())))
        .containsExactlyInAnyOrder(
            "{products:42}",
            "{products:42}:l",
            "{products:42}:f",
            "{products:42}:b",
            "{products:42}:e",
            "{@shop:1}:t",
            "{@shop:1}:te",
            "{#0}:probe",
            "{#products}:cleared",
            "{#products}:permits",
            "{#products}:queue",
            "{#products}:places");
    assertThat(keys).allMatch(name -> server.number("PTTL", name) > 0);
  }

  /** Redisson reads through a script, to reach the primary. */
  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "JEDIS"})
  void aHitIsOneGetAndReadsTogetherAreOneMget(Client client) {
    StoreNode node = nodes.join(client, server, PATIENT);
    List<CompletableFuture<RawEntry>> reads = new ArrayList<>();

    node.store().get(KEY).join();
    node.store()
        .together(
            () ->
                IntStream.range(0, 100)
                    .forEach(i -> reads.add(node.store().get(new Key("products", "k" + i)))));
    reads.forEach(CompletableFuture::join);

    assertThat(server.commandCounts()).containsEntry("get", 1L).containsEntry("mget", 1L);
  }

  @ParameterizedTest
  @EnumSource
  void aClearLeavesUnrelatedKeysAndNeverUsesKeys(Client client) {
    server.call("EVAL", "for i = 1, 100000 do redis.call('SET', 'other:' .. i, i) end", "0");
    StoreNode node = nodes.join(client, server, PATIENT);
    node.store().fill(KEY, node.grant(KEY, miss(1)), write("value")).join();

    assertThat(node.store().clear("products").join()).isTrue();

    assertThat(server.number("DBSIZE"))
        .as("the others, the probe, and the time of the clear")
        .isEqualTo(100_002);
    assertThat(server.commandCount("keys")).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void anotherScriptRunsOnExtraKeysThatAClearLeaves(Client client) {
    RedisStore store = (RedisStore) nodes.join(client, server, PATIENT).store();
    Script count = Script.load(getClass(), "count.lua");

    new SlotKeys(store, "products", List.of("a", "b")).run(count, List.of(Resp.number(2))).join();
    store.clear("products").join();

    SlotKeys overlapping = new SlotKeys(store, "products", List.of("a", "c"));
    assertThat(overlapping.run(count, List.of(Resp.number(3))).join()).isEqualTo(List.of(5L, 3L));
  }

  @Test
  void messagesOfOthersOnTheChannelAreIgnored() {
    StoreNode node = nodes.join(Client.LETTUCE, server, PATIENT);

    for (String message : List.of("", "hello world", "evicted no-separator", "cleared products")) {
      server.call("PUBLISH", nodes.prefix() + "notices:0", message);
      server.call("PUBLISH", nodes.prefix() + "notices:0:all", message);
    }

    assertThat(node.await(new Notice.Cleared("products")).heard())
        .containsOnly(new Notice.Reset(), new Notice.Cleared("products"));
  }
}
