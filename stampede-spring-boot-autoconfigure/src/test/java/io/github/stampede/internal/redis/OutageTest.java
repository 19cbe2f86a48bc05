package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.DEFAULT;
import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.redis.Nodes.assertFails;
import static io.github.stampede.internal.redis.Nodes.awaitHealthy;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static io.github.stampede.internal.store.StoreNode.miss;
import static io.github.stampede.internal.store.StoreNode.write;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.EntryWrite;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.RespConnection;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TcpProxy.Direction;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

@Tag("redis")
class OutageTest {
  private static final Key KEY = new Key("products", "42");
  private static final Notice DOWN = new Notice.Down();
  private static final Notice RESET = new Notice.Reset();

  private final Logged logged = new Logged();
  private final RedisProcess server = RedisProcess.start();
  private final TcpProxy proxy = TcpProxy.start(server);
  private final Nodes nodes = new Nodes();

  @AfterEach
  void stop() {
    try (logged;
        server;
        proxy) {
      nodes.close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aHungServerFailsCallsThenFailsThemAtOnceUntilItAnswers(Client client) {
    StoreNode node = nodes.join(client, server, DEFAULT);
    node.put(KEY, "value");
    server.freeze();

    assertFails(node.store().get(KEY));
    node.await(DOWN);
    long heardAt = node.store().heardAt();
    assertThat(node.store().isDown(KEY)).isTrue();
    assertThat(node.store().get(KEY)).isCompletedExceptionally();
    assertThat(node.store().evict(KEY)).isCompletedExceptionally();
    assertThat(node.store().clear("products")).isCompletedExceptionally();
    assertThat(node.store().heardAt()).isEqualTo(heardAt);
    server.thaw();

    assertThat(awaitHealthy(node).values(KEY)).as("nothing was buffered").containsExactly("value");
    assertThat(node.heard()).containsSubsequence(RESET, DOWN, RESET);
    assertThat(logged.about(server.address()))
        .satisfiesExactly(
            line -> assertThat(line).startsWith("WARN").contains("no answer within 500 ms"),
            line -> assertThat(line).startsWith("INFO").contains("available again"));
  }

  @ParameterizedTest
  @EnumSource
  void anIdleNodeNoticesAHungServerAndIsResetBeforeItsBreakerCloses(Client client) {
    RedisConnectionFactory factory = client.factory(Client.standalone(server));
    ((Lifecycle) factory).start();
    Store store = nodes.store(factory, DEFAULT, PATIENT);
    List<String> seen = new CopyOnWriteArrayList<>();
    store.start(notice -> seen.add(notice + " " + store.isDegraded()));
    eventually("a subscription", () -> !seen.isEmpty());

    server.freeze();
    eventually("an outage", store::isDegraded);
    server.thaw();
    eventually("a recovery", () -> !store.isDegraded());

    assertThat(seen).startsWith(RESET + " false", DOWN + " true", RESET + " true");
  }

  @Test
  void commandsThatMissTheirDeadlineTogetherShareAHeartbeat() {
    RedisConnectionFactory factory = Client.LETTUCE.factory(Client.standalone(server));
    ((Lifecycle) factory).start();
    AtomicLong behind = new AtomicLong();
    RedisSettings settings = new RedisSettings(nodes.prefix(), PATIENT, PATIENT);
    try (Store store = new RedisStore(factory, settings, () -> System.nanoTime() - behind.get())) {
      StoreNode.start(store).grant(KEY, miss(1));
      long before = server.commandCount("eval");
      List<CompletableFuture<LeaseAnswer>> answers = new ArrayList<>();

      store.together(
          () -> {
            for (int i = 0; i < 500; i++) {
              answers.add(store.acquire(new Key("products", "k" + i), miss(2)));
            }
            behind.set(Duration.ofHours(1).toNanos());
          });

      assertThat(answers).allMatch(answer -> answer.join() instanceof LoadGrant);
      assertThat(server.commandCount("eval") - before).isLessThan(100);
    } finally {
      ((Lifecycle) factory).stop();
    }
  }

  /** Otherwise the client's buffer would grow for as long as the writes go on. */
  @Test
  void aLinkThatFallsEverFurtherBehindIsAnOutage() {
    try (TcpProxy link = TcpProxy.start(server)) {
      StoreNode node =
          nodes.join(Client.LETTUCE.factory(Client.standalone(link.host(), link.port())), DEFAULT);
      link.throttle(TcpProxy.Direction.REQUESTS, 200_000);
      EntryWrite large = write("x".repeat(10_000));

      eventually(
          "an outage",
          () -> {
            node.store().put(new Key("products", UUID.randomUUID().toString()), large, null);
            return node.count(DOWN) > 0;
          });
      node.store().close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aKilledServerIsAnOutageWithoutATimeoutAndMayComeBackEmpty(Client client) {
    StoreNode node = nodes.join(client, server, Duration.ofHours(1));
    LoadGrant grant = node.grant(KEY, miss(1));

    server.kill();
    assertFails(node.store().get(KEY));
    node.await(DOWN);
    server.restart();

    assertThat(awaitHealthy(node).store().fill(KEY, grant, write("old")).join()).isEmpty();
    node.put(KEY, "new");
    assertThat(node.await(new Notice.Evicted(KEY)).values(KEY)).containsExactly("new");
  }

  @ParameterizedTest
  @CsvSource({"LETTUCE,absent", "JEDIS,absent", "LETTUCE,hung", "JEDIS,hung"})
  void aServerThatIsMissingAtStartUpIsFoundLater(Client client, String state) {
    (state.equals("hung") ? (Runnable) server::freeze : (Runnable) server::kill).run();
    StoreNode node = nodes.start(client.factory(Client.standalone(server)), DEFAULT);

    assertFails(node.store().get(KEY));
    node.await(DOWN);
    assertThat(System.nanoTime() - node.store().heardAt())
        .isGreaterThan(Duration.ofDays(1).toNanos());
    server.restart();

    awaitHealthy(node).put(KEY, "value");
  }

  @ParameterizedTest
  @EnumSource
  void commandsWaitForTheFirstConnection(Client client) {
    proxy.hold(Direction.REPLIES);
    StoreNode node =
        nodes.start(client.factory(Client.standalone(proxy.host(), proxy.port())), PATIENT);
    CompletableFuture<Boolean> put = node.store().put(KEY, write("value"), null);
    proxy.awaitHeld(Direction.REPLIES);
    assertThat(put).isNotDone();

    proxy.release(Direction.REPLIES);

    assertThat(put.join()).isTrue();
    assertThat(node.heard()).doesNotContain(DOWN);
  }

  @ParameterizedTest
  @EnumSource
  void aFactoryThatStartsLateOrRestartsIsFollowed(Client client) {
    RedisConnectionFactory factory = client.factory(Client.standalone(server));
    StoreNode node = StoreNode.start(nodes.store(factory, PATIENT, PATIENT));
    assertFails(node.store().get(KEY));

    ((Lifecycle) factory).start();
    awaitHealthy(node).put(KEY, "first");
    assertThat(logged.about(server.address())).isEmpty();
    ((Lifecycle) factory).stop();
    server.restart();
    eventually("an outage", node.store()::isDegraded);
    ((Lifecycle) factory).start();

    awaitHealthy(node).put(KEY, "second");
  }

  @ParameterizedTest
  @EnumSource
  void aReadOnlyServerIsAnOutageEvenForAnIdleNode(Client client) {
    // With a ReadFrom, Lettuce would go on to the primary.
    RedisConnectionFactory factory =
        client == Client.LETTUCE
            ? new LettuceConnectionFactory(Client.standalone(server))
            : client.factory(Client.standalone(server));
    StoreNode writer = nodes.join(factory, PATIENT);
    StoreNode idle = nodes.join(factory, PATIENT);
    try (RedisProcess primary = RedisProcess.start()) {
      server.call("REPLICAOF", primary.host(), "" + primary.port());

      assertFails(writer.store().evict(KEY));
      assertThat(writer.store().isDown(KEY)).isTrue();
      idle.await(DOWN);
      server.call("REPLICAOF", "NO", "ONE");
    }

    awaitHealthy(writer).put(KEY, "value");
    assertThat(logged.about(server.address()))
        .anyMatch(line -> line.contains("READONLY") && line.contains("at the primary"));
  }

  @ParameterizedTest
  @EnumSource
  void lostScriptsAreSentAgain(Client client) {
    StoreNode node = nodes.join(client, server, PATIENT);
    node.put(KEY, "first");

    server.call("SCRIPT", "FLUSH");

    List<Key> keys = IntStream.range(0, 20).mapToObj(i -> new Key("products", "k" + i)).toList();
    assertThat(keys.stream().map(key -> node.store().put(key, write("second"), null)).toList())
        .allMatch(CompletableFuture::join);
    assertThat(node.heard()).doesNotContain(DOWN);
  }

  @ParameterizedTest
  @EnumSource
  void aPutThatIsSentAgainDoesNotUndoALaterEviction(Client client) {
    StoreNode node = nodes.join(client, server, PATIENT);
    Store store = node.store();
    // The server now has the script that evicts, and still lacks the one that puts.
    store.evict(KEY).join();
    List<CompletableFuture<Boolean>> writes = new ArrayList<>();

    store.together(
        () -> {
          writes.add(store.put(KEY, write("older"), null));
          writes.add(store.evict(KEY));
        });

    writes.forEach(CompletableFuture::join);
    assertThat(node.values(KEY)).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void ofPutsThatAreAllSentAgainTheLastIsKept(Client client) {
    StoreNode node = nodes.join(client, server, PATIENT);
    Store store = node.store();
    List<CompletableFuture<Boolean>> puts = new ArrayList<>();

    store.together(
        () -> {
          puts.add(store.put(KEY, write("older"), null));
          puts.add(store.put(KEY, write("newer"), null));
        });

    assertThat(puts).allMatch(CompletableFuture::join);
    assertThat(node.values(KEY)).containsExactly("newer");
  }

  @ParameterizedTest
  @EnumSource
  void droppedConnectionsAreRemadeWithAResetAndNoOutage(Client client) {
    StoreNode node =
        nodes.join(client.factory(Client.standalone(proxy.host(), proxy.port())), PATIENT);
    node.put(KEY, "value");
    proxy.hold(Direction.REPLIES);
    CompletableFuture<RawEntry> read = node.store().get(KEY);
    proxy.awaitHeld(Direction.REPLIES);

    proxy.dropConnections();
    proxy.release(Direction.REPLIES);

    assertThat(read.join().bytes()).isNotNull();
    eventually("a second reset", () -> node.count(RESET) >= 2);
    awaitHealthy(node).store().evictTag("after").join();
    assertThat(node.await(new Notice.TagEvicted("after")).heard()).doesNotContain(DOWN);
  }

  /** Redisson sends a command again by itself, and only the put's deadline limits that. */
  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "JEDIS"})
  void aPutWhoseReplyIsLostDoesNotUndoAnotherNodesEviction(Client client) {
    StoreNode other = nodes.join(client, server, PATIENT);
    StoreNode node =
        nodes.join(client.factory(Client.standalone(proxy.host(), proxy.port())), PATIENT);
    node.put(KEY, "first");
    proxy.hold(Direction.REPLIES);
    CompletableFuture<Boolean> put = node.store().put(KEY, write("evicted"), null);
    eventually("the put to run", () -> other.values(KEY).contains("evicted"));
    other.store().evict(KEY).join();

    proxy.dropConnections();
    proxy.release(Direction.REPLIES);

    Throwable failure = put.handle((stored, thrown) -> thrown).join();
    assertThat(awaitHealthy(node).values(KEY)).isEmpty();
    assertThat(failure).isInstanceOf(StoreException.class);
  }

  @ParameterizedTest
  @EnumSource
  void aSubscriptionThatIsKilledIsRemade(Client client) {
    StoreNode node = nodes.join(client, server, PATIENT);

    assertThat(server.number("CLIENT", "KILL", "TYPE", "pubsub")).isOne();

    eventually("a second reset", () -> node.count(RESET) == 2);
    node.store().evict(KEY).join();
    node.await(new Notice.Evicted(KEY));
  }

  @ParameterizedTest
  @CsvSource({"LETTUCE,put", "JEDIS,put", "LETTUCE,acquire", "JEDIS,acquire"})
  void aCommandThatRunsAfterItsTimeoutWritesNothing(Client client, String command) {
    StoreNode direct = nodes.join(client, server, PATIENT);
    direct.grant(KEY, miss(1));
    direct.put(KEY, "old");
    StoreNode node =
        nodes.join(client.factory(Client.standalone(proxy.host(), proxy.port())), DEFAULT);
    try (RespConnection monitor = server.connect()) {
      monitor.call("MONITOR");
      CompletableFuture<?> late =
          sendIntoHold(
              node,
              () ->
                  command.equals("put")
                      ? node.store().put(KEY, write("late"), null)
                      : node.store().acquire(KEY, miss(2)));
      assertFails(late);
      proxy.release(Direction.REQUESTS);
      while (!String.valueOf(monitor.receive()).contains(nodes.name(KEY) + ":f")) {
        // Other commands.
      }
    }

    assertThat(direct.values(KEY)).isEqualTo(command.equals("put") ? List.of() : List.of("old"));
    assertThat(direct.store().leaseLeft(KEY).join()).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void aPausedNodeDoesNotBlameRedis(Client client) {
    StoreNode node =
        nodes.join(client.factory(Client.standalone(proxy.host(), proxy.port())), DEFAULT);
    proxy.hold(Direction.REPLIES);
    CompletableFuture<RawEntry> first = node.store().get(KEY);
    CompletableFuture<LeaseAnswer> across =
        first.thenCompose(
            reading -> {
              CompletableFuture<LeaseAnswer> sent = node.store().acquire(KEY, miss(1));
              // Stalls the thread that reads replies and keeps time, as a long collection would.
              long end = System.nanoTime() + 3 * DEFAULT.toNanos();
              eventually("the pause to end", () -> System.nanoTime() - end > 0);
              return sent;
            });
    proxy.release(Direction.REPLIES);

    assertThat(across.join()).isInstanceOf(LoadGrant.class);
    assertThat(awaitHealthy(node).heard()).containsExactly(RESET);
  }

  @ParameterizedTest
  @EnumSource
  void closingFailsWhatIsOutstandingAndLeavesNoThreadOrConnection(Client client) {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    RedisConnectionFactory factory = client.factory(Client.standalone(server));
    StoreNode node = nodes.join(factory, PATIENT);
    server.freeze();
    CompletableFuture<RawEntry> outstanding = node.store().get(KEY);

    node.store().close();

    assertFails(outstanding);
    assertThat(node.store().get(KEY)).isCompletedExceptionally();
    Supplier<Stream<Thread>> left =
        () ->
            Thread.getAllStackTraces().keySet().stream()
                .filter(
                    thread ->
                        !before.contains(thread) && thread.getName().startsWith("stampede-redis"));
    eventually(
        "no threads but those that the pool keeps to refill itself",
        () ->
            left.get()
                .allMatch(
                    thread ->
                        Arrays.toString(thread.getStackTrace())
                            .contains("GenericObjectPool.addObject")));
    server.thaw();
    eventually("no threads", () -> left.get().findAny().isEmpty());
    if (client != Client.LETTUCE) {
      ((Lifecycle) factory).stop(); // Closes the pool's idle connections, and no borrowed one.
    }
    Nodes.awaitNoConnection(server);
  }

  @ParameterizedTest
  @ValueSource(longs = {-1, 1})
  void aJumpBetweenTheClocksFailsNoPut(long hours) {
    AtomicLong jump = new AtomicLong();
    LettuceConnectionFactory factory = new LettuceConnectionFactory(Client.standalone(server));
    factory.start();
    try (Store store =
        new RedisStore(
            factory,
            new RedisSettings("clock:", PATIENT, PATIENT),
            () -> System.nanoTime() + jump.get())) {
      StoreNode node = StoreNode.start(store).await(RESET);

      jump.addAndGet(Duration.ofHours(hours).toNanos());
      node.grant(KEY, miss(1));
      jump.addAndGet(Duration.ofHours(hours).toNanos());
      node.put(KEY, "first");

      assertThat(node.values(KEY)).containsExactly("first");
      node.put(KEY, "second");
    } finally {
      factory.stop();
    }
  }

  private CompletableFuture<?> sendIntoHold(
      StoreNode node, Supplier<CompletableFuture<?>> command) {
    // Holding and sending on the store's own thread leaves no gap for a heartbeat to go first.
    proxy.hold(Direction.REPLIES);
    CompletableFuture<?> sent =
        node.store()
            .tagToken("any")
            .thenApply(
                token -> {
                  proxy.hold(Direction.REQUESTS);
                  return command.get();
                });
    proxy.release(Direction.REPLIES);
    return (CompletableFuture<?>) sent.join();
  }
}
