package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.redis.Nodes.assertFails;
import static io.github.stampede.internal.store.StoreNode.MINUTE;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static io.github.stampede.internal.store.StoreNode.miss;
import static io.github.stampede.internal.store.StoreNode.write;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TcpProxy.Direction;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The link's speed makes each transfer last longer than the timeout, on any machine. */
@Tag("redis")
class SlowLinkTest {
  private static final Key KEY = new Key("products", "large");
  private static final Key SMALL = new Key("products", "small");
  private static final Notice DOWN = new Notice.Down();
  private static final Duration TIMEOUT = Duration.ofSeconds(1);
  private static final int BYTES_A_SECOND = 4_000_000;
  private static final String LARGE = "x".repeat(BYTES_A_SECOND * 3 / 2);

  private final RedisProcess server = RedisProcess.start();
  private final TcpProxy link = TcpProxy.start(server);
  private final Nodes nodes = new Nodes();

  @AfterEach
  void stop() {
    try (server;
        link) {
      nodes.close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aLargeReplyIsNoOutageAndSmallReadsBehindItSucceed(Client client) {
    StoreNode direct = nodes.join(client, server, PATIENT);
    warmPipeline(direct);
    direct.put(KEY, LARGE);
    direct.put(SMALL, "small");
    StoreNode node = overLink(client, TIMEOUT);
    link.throttle(Direction.REPLIES, BYTES_A_SECOND);

    CompletableFuture<RawEntry> large = node.store().get(KEY);

    while (!large.isDone()) {
      assertThat(node.values(SMALL)).containsExactly("small");
    }
    assertThat(large.join().bytes()).hasSizeGreaterThan(LARGE.length());
    assertThat(node.heard()).doesNotContain(DOWN);
  }

  /** Redis can then no longer say how large the value is. */
  @Test
  void aLargeReplyIsNoOutageEvenIfItsKeyIsEvictedMeanwhile() {
    StoreNode node = overLink(Client.LETTUCE, TIMEOUT);
    Store direct = nodes.join(Client.LETTUCE, server, PATIENT).store();
    direct.put(KEY, write(LARGE), null).join();
    direct.evict(SMALL).join(); // Loads the script.
    link.throttle(Direction.REPLIES, BYTES_A_SECOND);
    List<CompletableFuture<RawEntry>> read = new ArrayList<>();

    node.store()
        .together(
            () -> {
              read.add(node.store().get(KEY));
              node.store().evict(KEY);
            });

    assertThat(read.get(0).join().bytes()).hasSizeGreaterThan(LARGE.length());
    assertThat(node.heard()).doesNotContain(DOWN);
  }

  @Test
  void jedisSendsABurstToADistantRedisInAFewRoundTrips() {
    try (TcpProxy distant = TcpProxy.distant(server, Duration.ofMillis(100))) {
      warmPipeline(nodes.join(Client.JEDIS, server, PATIENT));
      Store store =
          nodes
              .join(
                  Client.JEDIS.factory(Client.standalone(distant.host(), distant.port())),
                  TIMEOUT.multipliedBy(2))
              .store();

      var evictions = Futures.together(store, keys(500), store::evict);

      assertThat(evictions).allSatisfy(eviction -> assertThat(eviction).succeedsWithin(PATIENT));
      store.close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aLargeFillIsNoOutage(Client client) {
    StoreNode node = overLink(client, TIMEOUT);
    node.store().fill(SMALL, node.grant(SMALL, miss(1)), write("loads the script")).join();
    LoadGrant grant = node.grant(KEY, miss(2));
    link.throttle(Direction.REQUESTS, BYTES_A_SECOND);

    assertThat(node.store().fill(KEY, grant, write(LARGE)).join()).isPresent();
    assertThat(node.heard()).doesNotContain(DOWN);
  }

  @Test
  void aLargePutIsNotLate() {
    StoreNode node = overLink(Client.LETTUCE, TIMEOUT);
    node.put(SMALL, "loads the script");
    link.throttle(Direction.REQUESTS, BYTES_A_SECOND);

    node.put(KEY, LARGE);

    assertThat(node.values(KEY).get(0)).hasSameSizeAs(LARGE);
  }

  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "JEDIS"})
  void writesThatQueueForLongerThanTheTimeoutAreNotLate(Client client) {
    StoreNode node = overLink(client, TIMEOUT);
    StoreNode direct = nodes.join(client, server, PATIENT);
    direct.put(SMALL, "loads the script");
    warmPipeline(direct);
    link.throttle(Direction.REQUESTS, BYTES_A_SECOND);
    String value = "x".repeat(LARGE.length() / 200);

    var puts =
        Futures.together(node.store(), keys(200), key -> node.store().put(key, write(value), null));

    assertThat(puts).allMatch(CompletableFuture::join);
    assertThat(node.heard()).doesNotContain(DOWN);
  }

  @Test
  void renewalsOvertakeTheQueueAndRequestsForLeasesYield() {
    StoreNode node = overLink(Client.LETTUCE, PATIENT);
    Store store = node.store();
    LoadGrant grant = node.grant(SMALL, miss(1));
    store.renew(SMALL, grant, MINUTE).join();
    node.put(KEY, "loads the script");
    List<String> order = new CopyOnWriteArrayList<>();

    store.together(
        () -> {
          store.put(KEY, write(LARGE), null).thenRun(() -> order.add("fills the link"));
          store.acquire(KEY, miss(2)).thenRun(() -> order.add("acquire"));
          store.put(new Key("products", "a"), write("a"), null).thenRun(() -> order.add("put"));
          store.renew(SMALL, grant, MINUTE).thenRun(() -> order.add("renew"));
        });

    eventually("four replies", () -> order.size() == 4);
    assertThat(order).containsExactly("fills the link", "renew", "put", "acquire");
  }

  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "JEDIS"})
  void aServerThatHangsDuringALargeFillFailsItAndTheQueueBehindIt(Client client) {
    StoreNode node = overLink(client, TIMEOUT);
    LoadGrant grant = node.grant(KEY, miss(1));
    link.throttle(Direction.REQUESTS, BYTES_A_SECOND);
    long scripts = server.commandCount("strlen");
    // While Redis answers on the spare connection, this one would be waited for a minute.
    CompletableFuture<?> fill = node.store().fill(KEY, grant, write(LARGE.repeat(5)));
    var behind = Futures.together(node.store(), keys(100), node.store()::get);
    eventually("a question on the spare connection", () -> server.commandCount("strlen") > scripts);

    server.freeze();

    assertThat(fill).failsWithin(PATIENT);
    assertThat(fill).isCompletedExceptionally();
    behind.forEach(Nodes::assertFails);
    node.await(DOWN);
  }

  @Test
  void aReplyThatTricklesInTimesOutWithoutAnOutage() {
    nodes.join(Client.LETTUCE, server, PATIENT).put(KEY, LARGE);
    StoreNode node = overLink(Client.LETTUCE, TIMEOUT);
    link.throttle(Direction.REPLIES, 50_000);

    CompletableFuture<RawEntry> read = node.store().get(KEY);

    assertFails(read.orTimeout(PATIENT.toSeconds(), TimeUnit.SECONDS));
    assertThat(node.heard()).doesNotContain(DOWN);
  }

  @Test
  void mergedReadsWhoseReplyIsCutOffEachGetTheirOwnValue() {
    StoreNode node = overLink(Client.LETTUCE, PATIENT);
    Store store = node.store();
    List<Key> keys = keys(3);
    node.put(keys.get(0), "first");
    node.put(keys.get(1), LARGE);
    node.put(keys.get(2), "the last");
    List<byte[]> stored = keys.stream().map(key -> store.get(key).join().bytes()).toList();
    link.throttle(Direction.REPLIES, 50_000);
    List<CompletableFuture<?>> ahead = new ArrayList<>();
    List<CompletableFuture<RawEntry>> reads = new ArrayList<>();

    // Redis sends the put's reply together with the start of the MGET's.
    store.together(
        () -> {
          ahead.add(store.put(SMALL, write("small"), null));
          keys.forEach(key -> reads.add(store.get(key)));
        });
    ahead.get(0).join();
    link.dropConnections();
    link.throttle(Direction.REPLIES, 0);

    for (int i = 0; i < keys.size(); i++) {
      assertThat(reads.get(i).join().bytes()).isEqualTo(stored.get(i));
    }
  }

  /** Loads the classes of the client's pipeline, which a cold JVM may take a timeout for. */
  private static void warmPipeline(StoreNode node) {
    Futures.together(node.store(), keys(2), node.store()::evict).forEach(CompletableFuture::join);
  }

  private StoreNode overLink(Client client, Duration timeout) {
    return nodes.join(client.factory(Client.standalone(link.host(), link.port())), timeout);
  }

  private static List<Key> keys(int count) {
    return IntStream.range(0, count).mapToObj(i -> new Key("products", "k" + i)).toList();
  }
}
