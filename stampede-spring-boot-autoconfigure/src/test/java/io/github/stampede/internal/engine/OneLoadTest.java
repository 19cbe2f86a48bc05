package io.github.stampede.internal.engine;

import static io.github.stampede.internal.engine.EngineFleet.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("redis")
class OneLoadTest {
  private final EngineFleet fleet = new EngineFleet();

  @AfterEach
  void stop() {
    fleet.close();
  }

  @Test
  void aThousandCallersOnFourNodesCauseOneLoadAndNoTrafficWhileTheyWait() {
    try (RedisProcess redis = RedisProcess.start()) {
      List<TestNode> nodes = fleet.nodes(4, Policy.builder().lease(Duration.ofMinutes(5)), redis);
      HeldLoader loader = new HeldLoader("value");
      CompletableFuture<Object> first = fleet.call(() -> nodes.get(0).get("hot", loader));
      loader.awaitRuns(1);
      List<CompletableFuture<Object>> scouts =
          fleet.herd(nodes, 4, node -> node.get("hot", loader));
      eventually(() -> assertThat(EngineFleet.waiters(nodes)).isEqualTo(4));
      long before = entryCommands(redis);

      List<CompletableFuture<Object>> herd =
          fleet.herd(nodes, 995, node -> node.get("hot", loader));
      eventually(() -> assertThat(EngineFleet.waiters(nodes)).isEqualTo(999));
      assertThat(entryCommands(redis)).isEqualTo(before);
      loader.release();

      // The lease outlasts this test, so only a message can wake the other nodes.
      assertThat(EngineFleet.results(herd)).containsOnly("value");
      assertThat(EngineFleet.results(scouts)).containsOnly("value");
      assertThat(EngineFleet.result(first)).isEqualTo("value");
      assertThat(loader.runs()).isOne();
      assertThat(entryCommands(redis) - before).isLessThan(20);
    }
  }

  @Test
  void theSameHerdReachesTheOriginInFullWhenTheCacheIsOff() {
    List<TestNode> nodes = fleet.nodes(4, Policy.builder().enabled(false));
    HeldLoader loader = new HeldLoader("value");

    List<CompletableFuture<Object>> herd = fleet.herd(nodes, 1000, node -> node.get("hot", loader));
    loader.awaitRuns(1000);
    loader.release();

    assertThat(EngineFleet.results(herd)).hasSize(1000).containsOnly("value");
  }

  @Test
  void herdsThatRaceAnInstantLoaderStillLoadEachKeyOnce() {
    List<TestNode> nodes = fleet.nodes(4, Policy.builder());
    AtomicInteger loads = new AtomicInteger();

    EngineFleet.results(
        fleet.herd(
            nodes,
            16,
            node ->
                IntStream.range(0, 300)
                    .mapToObj(i -> node.get("key" + i, () -> "v" + loads.incrementAndGet()))
                    .toList()));

    assertThat(loads).hasValue(300);
  }

  @Test
  void twoHundredColdKeysLoadSideBySide() {
    List<TestNode> nodes = fleet.nodes(4, Policy.builder());
    HeldLoader loader = new HeldLoader("value");
    AtomicInteger keys = new AtomicInteger();

    List<CompletableFuture<Object>> calls =
        fleet.herd(nodes, 200, node -> node.get("key" + keys.incrementAndGet(), loader));
    loader.awaitRuns(200);
    loader.release();

    assertThat(EngineFleet.results(calls)).containsOnly("value");
  }

  @Test
  void aLoadThatOutlivesSeveralLeasesKeepsItsLease() {
    ManualEnvironment time = new ManualEnvironment();
    AtomicInteger loads = new AtomicInteger();
    Origin slow = time.taking(Duration.ofSeconds(20), () -> "v" + loads.incrementAndGet());

    CompletableFuture<Answer> leader = time.node(Policy.builder()).ask("key", slow);
    CompletableFuture<Answer> other = time.node(Policy.builder()).ask("key", slow);
    time.pass(Duration.ofMinutes(1));

    assertThat(List.of(leader.join().value(), other.join().value())).containsOnly("v1");
    assertThat(loads).hasValue(1);
  }

  @Test
  void aStuckLoadIsTakenOverByOneWaiter() {
    List<TestNode> impatient = fleet.nodes(1, Policy.builder().loadTimeout(Duration.ofMillis(200)));
    List<TestNode> others = fleet.nodes(2, Policy.builder());
    HeldLoader stuck = new HeldLoader("late");
    CompletableFuture<Object> holder = fleet.call(() -> impatient.get(0).get("key", stuck));
    stuck.awaitRuns(1);
    AtomicInteger loads = new AtomicInteger();

    List<Object> values =
        EngineFleet.results(
            fleet.herd(others, 20, node -> node.get("key", () -> "v" + loads.incrementAndGet())));
    stuck.release();

    assertThat(values).containsOnly("v1");
    assertThat(EngineFleet.result(holder)).isEqualTo("late");
    assertThat(others.get(0).peek("key").value()).isEqualTo("v1");
  }

  @Test
  void aLoadSlowerThanTheLoadTimeoutIsStillCachedAndFreesThoseWhoWaitForItsSuccessor() {
    ManualEnvironment time = new ManualEnvironment();
    TestNode node = time.node(Policy.builder());
    AtomicInteger loads = new AtomicInteger();
    Origin slow = time.taking(Duration.ofSeconds(40), () -> "v" + loads.incrementAndGet());

    List<CompletableFuture<Answer>> calls =
        Stream.generate(() -> node.ask("key", slow)).limit(3).toList();
    time.pass(Duration.ofSeconds(41));

    assertThat(calls.stream().filter(CompletableFuture::isDone).map(call -> call.join().value()))
        .containsExactly("v1", "v1");
    time.pass(Duration.ofSeconds(40));
    assertThat(node.peek("key").value()).isEqualTo("v1");
  }

  @Test
  void aLoaderThatAsksForItsOwnKeyRunsThrough() {
    TestNode node = fleet.node(Policy.builder());

    Object value =
        EngineFleet.result(
            fleet.call(() -> node.get("key", () -> "outer " + node.get("key", () -> "inner"))));

    assertThat(value).isEqualTo("outer inner");
    assertThat(node.peek("key").value()).isEqualTo("outer inner");
  }

  @Test
  void waitersShareTheLoadersOwnExceptionAndTheLeaseIsFreed() {
    TestNode node = fleet.node(Policy.builder());
    IOException thrown = new IOException("database down");
    HeldLoader loader =
        new HeldLoader(
            () -> {
              throw thrown;
            });

    List<CompletableFuture<Throwable>> herd =
        fleet.herd(List.of(node), 20, same -> catchThrowable(() -> same.get("key", loader)));
    eventually(() -> assertThat(node.waiters()).isEqualTo(19));
    loader.release();

    assertThat(EngineFleet.results(herd)).extracting(Throwable::getCause).containsOnly(thrown);
    assertThat(loader.runs()).isOne();
    assertThat(node.inspect("key")).isEqualTo(new Engine.KeyState(List.of(), Duration.ZERO));
  }

  @Test
  void anInterruptedLeaderHandsOverInsteadOfFailingItsWaiters() throws InterruptedException {
    TestNode node = fleet.node(Policy.builder());
    HeldLoader loader = new HeldLoader("never");
    AtomicReference<Throwable> leaderSaw = new AtomicReference<>();
    Thread leader = new Thread(() -> leaderSaw.set(catchThrowable(() -> node.get("key", loader))));
    leader.start();
    loader.awaitRuns(1);
    List<CompletableFuture<Object>> herd =
        fleet.herd(List.of(node), 5, same -> same.get("key", () -> "value"));
    eventually(() -> assertThat(node.waiters()).isEqualTo(5));

    leader.interrupt();
    leader.join();

    assertThat(EngineFleet.results(herd)).containsOnly("value");
    assertThat(leaderSaw.get()).hasCauseInstanceOf(InterruptedException.class);
  }

  @Test
  void anInterruptedWaiterLeavesAndKeepsItsInterrupt() {
    TestNode node = fleet.node(Policy.builder());
    HeldLoader loader = new HeldLoader("value");
    CompletableFuture<Object> leader = fleet.call(() -> node.get("key", loader));
    loader.awaitRuns(1);

    Thread.currentThread().interrupt();
    Throwable thrown = catchThrowable(() -> node.get("key", loader));

    assertThat(Thread.interrupted()).isTrue();
    assertThat(thrown).isInstanceOf(CancellationException.class);
    assertThat(node.waiters()).isZero();
    loader.release();
    assertThat(EngineFleet.result(leader)).isEqualTo("value");
  }

  @Test
  void afterAVetoTheWaitersOfEveryNodeRunTogether() {
    List<TestNode> nodes = fleet.nodes(3, Policy.builder().lease(Duration.ofMinutes(5)));
    HeldLoader first = new HeldLoader("mine");
    HeldLoader rest = new HeldLoader("theirs");
    CompletableFuture<Answer> leader =
        fleet.call(() -> nodes.get(0).answer(TestNode.typedKey("key"), vetoed(first)));
    first.awaitRuns(1);
    List<CompletableFuture<Object>> herd =
        fleet.herd(nodes, 12, node -> node.answer(TestNode.typedKey("key"), vetoed(rest)).value());
    eventually(() -> assertThat(EngineFleet.waiters(nodes)).isEqualTo(12));

    first.release();
    rest.awaitRuns(12);
    rest.release();

    assertThat(EngineFleet.result(leader).value()).isEqualTo("mine");
    assertThat(EngineFleet.results(herd)).containsOnly("theirs");
    assertThat(nodes.get(0).peek("key").isPresent()).isFalse();
  }

  @Test
  void eachWaiterGetsAnInstanceOfItsOwn() {
    TestNode node = fleet.node(Policy.builder());
    HeldLoader loader = new HeldLoader(() -> TextCodec.mutable("value"));

    List<CompletableFuture<Object>> herd =
        fleet.herd(List.of(node), 10, same -> same.get("key", loader));
    eventually(() -> assertThat(node.waiters()).isEqualTo(9));
    loader.release();

    assertThat(EngineFleet.results(herd))
        .doesNotHaveDuplicates()
        .extracting(Object::toString)
        .containsOnly("value");
  }

  @Test
  void aNullIsRememberedUnlessThatIsTurnedOff() {
    TestNode remembering = fleet.node(Policy.builder());
    TestNode forgetting = fleet.node(Policy.builder().cacheNulls(false));

    remembering.get("a", () -> null);
    forgetting.get("b", () -> null);

    assertThat(remembering.get("a", () -> "loaded again")).isNull();
    assertThat(forgetting.get("b", () -> "loaded again")).isEqualTo("loaded again");
  }

  @Test
  void aValueThatCannotBeStoredIsReturnedUncached() {
    TestNode node = fleet.node(Policy.builder());
    node.put("other", "old");

    assertThat(node.get("key", () -> 42)).isEqualTo(42);
    node.put("other", 42);

    assertThat(node.inspect("key")).isEqualTo(new Engine.KeyState(List.of(), Duration.ZERO));
    assertThat(node.peek("other").isPresent()).isFalse();
  }

  private static Origin vetoed(Callable<?> loader) {
    return (typedKeys, loadStack) ->
        CompletableFuture.completedFuture(List.of(new Loaded.Vetoed(loader.call())));
  }

  /** Every read and every script of a load runs one of these, and no heartbeat does. */
  private static long entryCommands(RedisNode redis) {
    return Stream.of("get", "mget", "getrange").mapToLong(redis::commandCount).sum();
  }
}
