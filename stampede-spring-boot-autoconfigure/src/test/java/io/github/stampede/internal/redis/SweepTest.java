package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.RespConnection;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TcpProxy.Direction;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.test.util.ReflectionTestUtils;

@Tag("redis")
class SweepTest {
  private static final Key KEY = new Key("products", "42");

  @Test
  void aClearFailsRatherThanCarryItsCursorToAnotherConnection() {
    try (RedisProcess server = RedisProcess.start();
        Nodes nodes = new Nodes()) {
      write(server, 60_000, nodes.prefix() + "{products:", "}:b");
      try (TcpProxy proxy = TcpProxy.start(server)) {
        StoreNode node =
            nodes.join(
                Client.LETTUCE.factory(Client.standalone(proxy.host(), proxy.port())),
                Nodes.PATIENT);
        node.put(KEY, "value");

        node.store().needsClearTags("products").join();
        long before = server.commandCount("scan");
        CompletableFuture<Boolean> clear = node.store().clear("products");
        while (server.commandCount("scan") == before) {
          Thread.onSpinWait();
        }
        proxy.hold(Direction.REPLIES);
        proxy.awaitHeld(Direction.REPLIES);
        proxy.dropConnections();
        proxy.release(Direction.REPLIES);

        assertThatThrownBy(clear::join).hasMessageContaining("remade");
        assertThat(node.store().clear("products").join()).isTrue();
        assertThat(node.values(KEY)).isEmpty();
      }
    }
  }

  @Test
  void aPooledClientsCursorIsRefusedByAnotherServer() {
    String script = Resp.asText(Script.load(Script.class, "template/scan.lua").source());
    try (RedisProcess first = RedisProcess.start();
        RedisProcess second = RedisProcess.start()) {
      first.call("EVAL", "for i = 1, 1000 do redis.call('SET', 'k' .. i, '') end return 1", "0");
      String cursor = String.valueOf(first.list("EVAL", script, "1", "any", "0").get(0));

      assertThat(first.list("EVAL", script, "1", "any", cursor)).hasSize(2);
      assertThatThrownBy(() -> second.call("EVAL", script, "1", "any", cursor))
          .hasMessageContaining("remade");
    }
  }

  @Test
  void jedisRefusesTheCursorOfAnotherServerToo() {
    try (RedisProcess first = RedisProcess.start();
        RedisProcess second = RedisProcess.start();
        Nodes nodes = new Nodes()) {
      write(first, 5000, "k", "");
      Dispatcher one = nodes.dispatcher(Client.JEDIS, first);
      Dispatcher other = nodes.dispatcher(Client.JEDIS, second);
      String cursor = Resp.asText(Resp.asList(page(one, "0").join()).get(0));

      assertThat(Resp.asList(page(one, cursor).join())).hasSize(2);
      assertThatThrownBy(page(other, cursor)::join).hasMessageContaining("remade");
    }
  }

  @Test
  void fiftyClearsAtOnceTakeTwoSweeps() {
    try (TcpProxy proxy = TcpProxy.start(TestRedis.shared());
        Nodes nodes = new Nodes()) {
      StoreNode node =
          nodes.join(
              Client.LETTUCE.factory(Client.standalone(proxy.host(), proxy.port())), Nodes.PATIENT);
      node.store().needsClearTags("products").join();

      proxy.hold(Direction.REQUESTS);
      List<CompletableFuture<Boolean>> clears =
          Stream.generate(() -> node.store().clear("products")).limit(50).toList();
      proxy.release(Direction.REQUESTS);
      clears.forEach(CompletableFuture::join);

      node.store().clear("last").join();
      node.await(new Notice.Cleared("last"));
      assertThat(node.count(new Notice.Cleared("products"))).isEqualTo(2);
    }
  }

  @Test
  void aClearDoesNotShareASweepThatBeganBeforeIt() {
    SharedSweeps sweeps = new SharedSweeps();
    List<CompletableFuture<Boolean>> begun = new ArrayList<>();
    Supplier<CompletableFuture<Boolean>> sweep =
        () -> {
          begun.add(new CompletableFuture<>());
          return begun.get(begun.size() - 1);
        };
    CompletableFuture<Boolean> first = sweeps.run("products", sweep);
    CompletableFuture<Boolean> second = sweeps.run("products", sweep);

    begun.get(0).complete(true);
    CompletableFuture<Boolean> third = sweeps.run("products", sweep);
    assertThat(first).isCompletedWithValue(true);
    assertThat(second).isNotDone();

    begun.get(1).completeExceptionally(StoreException.notAnswering());
    assertThat(List.of(second, third)).allMatch(CompletableFuture::isCompletedExceptionally);
    assertThat(sweeps.run("products", sweep)).isNotDone();
    assertThat(begun).hasSize(3);
  }

  @Test
  void aDistantRedisIsSweptInLargePagesUnlessTheyFindMuchOrAreSlow() {
    try (RedisProcess server = RedisProcess.start();
        Nodes nodes = new Nodes()) {
      write(server, 100_000, "other:", "");
      write(server, 10, "few:", "");
      Dispatcher dispatcher = nodes.dispatcher(Client.LETTUCE, server);
      Duration distant = Duration.ofMillis(50);

      assertThat(KeySweep.run(dispatcher, Resp.bytes("few:*"), distant, () -> 0).join()).isTrue();
      assertThat(server.commandCount("scan")).isBetween(3L, 4L);
      assertThat(server.list("KEYS", "few:*")).isEmpty();

      server.call("CONFIG", "RESETSTAT");
      assertThat(KeySweep.run(dispatcher, Resp.bytes("other:1*"), distant, () -> 0).join())
          .isTrue();
      assertThat(server.commandCount("scan")).isBetween(6L, 9L);
      assertThat(server.list("KEYS", "other:*")).hasSize(100_000 - 11_112);

      server.call("CONFIG", "RESETSTAT");
      KeySweep.run(dispatcher, Resp.bytes("few:*"), Duration.ofMillis(1), () -> 0).join();
      assertThat(server.commandCount("scan")).isGreaterThan(40);

      server.call("CONFIG", "RESETSTAT");
      AtomicLong slow = new AtomicLong();
      KeySweep.run(dispatcher, Resp.bytes("few:*"), distant, () -> slow.addAndGet(200_000_000))
          .join();
      assertThat(server.commandCount("scan")).isGreaterThan(40);
    }
  }

  @ParameterizedTest
  @CsvSource({"LETTUCE, false", "LETTUCE, true", "JEDIS, false", "REDISSON, false"})
  void everyClientRemovesAPageOfKeysInAFewRoundTrips(Client client, boolean wrapped) {
    try (RedisProcess server = RedisProcess.start();
        TcpProxy distant = TcpProxy.distant(server, Duration.ofMillis(20));
        Nodes nodes = new Nodes()) {
      RedisConnectionFactory factory =
          client.factory(Client.standalone(distant.host(), distant.port()));
      StoreNode node = nodes.join(wrapped ? Nodes.wrapped(factory) : factory, Nodes.PATIENT);
      write(server, 2000, nodes.prefix() + "{products:", "}");
      CompletableFuture<Boolean> clear;

      // A client that waited for each reply could remove only a few keys once replies are held.
      try (RespConnection watcher = server.connect()) {
        clear = node.store().clear("products");
        StoreNode.eventually("the first removal", () -> (Long) watcher.call("DBSIZE") < 1990);
        distant.hold(Direction.REPLIES);
        StoreNode.eventually("a whole batch", () -> (Long) watcher.call("DBSIZE") < 1850);
        distant.release(Direction.REPLIES);
      }

      assertThat(clear.join()).isTrue();
      assertThat(server.list("KEYS", "*{products:*")).isEmpty();
    }
  }

  @Test
  void aScanThatIsNeverAnsweredFailsClearsButAnOutageDoesNot() {
    Deque<PlainRequest> trials = new ArrayDeque<>();
    AtomicLong time = new AtomicLong();
    ScanSupport scans = new ScanSupport(trials::remove, true, time::get);
    for (int i = 0; i < 5; i++) {
      PlainRequest unsent = PlainRequest.trialScan(Resp.bytes("any"));
      unsent.completeExceptionally(StoreException.notAnswering());
      trials.add(unsent);
      assertThatThrownBy(scans.needsTags()::join).hasMessageEndingWith("not answering");
    }

    for (int i = 0; i < 3; i++) {
      PlainRequest trial = sentTrial();
      trials.add(trial);
      assertThat(List.of(scans.needsTags(), scans.shouldSweep())).noneMatch(Future::isDone);
      trial.completeExceptionally(new StoreException("The connection was lost", null));
    }
    assertThat(scans.needsTags()).isCompletedWithValue(true);
    assertThatThrownBy(scans.shouldSweep()::join).hasMessageContaining("clear=instant");

    time.addAndGet(StoreNode.MINUTE.toNanos());
    trials.add(sentTrial());
    trials.element().complete(List.of());
    assertThat(scans.shouldSweep()).isCompletedWithValue(true);
    assertThat(scans.needsTags()).isCompletedWithValue(true);
  }

  @Test
  void aConnectionThatIsLostBeforeTheSenderLooksIsNoOutage() {
    PlainRequest lost = sentTrial();
    lost.completeExceptionally(StoreException.connectionLost("proxy"));
    ScanSupport scans = new ScanSupport(() -> lost, true, () -> 0);

    assertThat(scans.needsTags()).isCompletedWithValue(true);
    assertThatThrownBy(scans.shouldSweep()::join).hasMessageContaining("clear=instant");
  }

  @Test
  void trialsThatWaitInVainForAConnectionAreAnOutage() {
    Deque<PlainRequest> trials = new ArrayDeque<>();
    ScanSupport scans = new ScanSupport(trials::remove, true, () -> 0);

    for (int i = 0; i < 5; i++) {
      PlainRequest held = PlainRequest.trialScan(Resp.bytes("any"));
      trials.add(held);
      CompletableFuture<Boolean> needsTags = scans.needsTags();
      held.completeExceptionally(StoreException.notAnswering());
      assertThatThrownBy(needsTags::join).hasMessageEndingWith("not answering");
    }

    assertThat(scans.problem()).isEmpty();
  }

  private static PlainRequest sentTrial() {
    PlainRequest trial = PlainRequest.trialScan(Resp.bytes("any"));
    ReflectionTestUtils.setField(trial, "sent", true);
    return trial;
  }

  private static CompletableFuture<Object> page(Dispatcher dispatcher, String cursor) {
    return dispatcher.submit(
        PlainRequest.scan(dispatcher.primaries().get(0), cursor, Resp.bytes("*"), 10));
  }

  private static void write(RedisProcess server, int count, String before, String after) {
    server.call(
        "EVAL",
        "for i = 1, ARGV[1] do redis.call('SET', ARGV[2] .. i .. ARGV[3], '') end return 1",
        "0",
        Integer.toString(count),
        before,
        after);
  }
}
