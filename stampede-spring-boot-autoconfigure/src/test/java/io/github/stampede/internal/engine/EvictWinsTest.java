package io.github.stampede.internal.engine;

import static io.github.stampede.internal.engine.EngineFleet.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("redis")
class EvictWinsTest {
  private final EngineFleet fleet = new EngineFleet();

  /** Each way of saying that a value is no longer true. */
  enum Invalidation {
    EVICT,
    PUT,
    CLEAR,
    TAG;

    void apply(TestNode node, String key) {
      switch (this) {
        case EVICT -> node.evict(key);
        case PUT -> node.put(key, "new");
        case CLEAR -> node.clear();
        case TAG -> node.engine().writes().evictTag("tag of " + key).join();
      }
    }

    TypedKey typedKey(String key) {
      return this == TAG ? TestNode.typedKey(key, "tag of " + key) : TestNode.typedKey(key);
    }
  }

  @AfterEach
  void stop() {
    fleet.close();
  }

  @ParameterizedTest
  @EnumSource
  void noLaterReadGetsTheValueOfALoadThatWasInFlight(Invalidation invalidation) {
    List<TestNode> nodes = fleet.nodes(4, Policy.builder().lease(Duration.ofMinutes(5)));
    for (int trial = 0; trial < 100; trial++) {
      String key = "key" + trial;
      TypedKey typedKey = invalidation.typedKey(key);
      HeldLoader held = new HeldLoader("old");
      CompletableFuture<Answer> doomed =
          fleet.call(() -> nodes.get(0).answer(typedKey, TestNode.origin(held)));
      held.awaitRuns(1);

      invalidation.apply(nodes.get(trial % 4), key);

      // On odd trials the held load is the first to finish, and only the fence can stop it.
      if (trial % 2 == 0) {
        assertThat(read(nodes, typedKey)).containsOnly("new");
      }
      held.release();
      assertThat(EngineFleet.result(doomed).value()).isEqualTo("old");
      assertThat(read(nodes, typedKey)).containsOnly("new");
    }
  }

  @ParameterizedTest
  @EnumSource
  void noLaterReadGetsTheValueOfARefreshThatWasInFlightOrTheStaleOneBeforeIt(
      Invalidation invalidation) {
    TestNode refresher =
        fleet.node(
            Policy.builder().ttl(Duration.ofMillis(1)).staleWhileRevalidate(Duration.ofMinutes(5)));
    List<TestNode> nodes =
        fleet.nodes(3, Policy.builder().staleWhileRevalidate(Duration.ofMinutes(5)));
    for (int trial = 0; trial < 100; trial++) {
      String key = "key" + trial;
      TypedKey typedKey = invalidation.typedKey(key);
      refresher.answer(typedKey, TestNode.origin(() -> "older"));
      eventually(() -> assertThat(refresher.isStale(key)).isTrue());
      HeldLoader held = new HeldLoader("old");
      CompletableFuture<Answer> doomed =
          fleet.call(() -> refresher.answer(typedKey, TestNode.origin(held)));
      held.awaitRuns(1);

      invalidation.apply(nodes.get(trial % 3), key);
      held.release();
      EngineFleet.result(doomed);

      assertThat(read(nodes, typedKey)).containsOnly("new");
    }
  }

  @Test
  void aCallerThatJoinsBeforeTheEvictionsMessageArrivesIsNotGivenTheResult() {
    try (RedisProcess redis = RedisProcess.start();
        TcpProxy network = TcpProxy.start(redis)) {
      TestNode loading =
          fleet.node(Policy.builder().lease(Duration.ofMinutes(5)), network.host(), network.port());
      TestNode evicting = fleet.nodes(1, Policy.builder(), redis).get(0);
      HeldLoader held = new HeldLoader("old");
      CompletableFuture<Object> doomed = fleet.call(() -> loading.get("key", held));
      held.awaitRuns(1);
      network.hold(TcpProxy.Direction.REPLIES);

      evicting.evict("key");
      CompletableFuture<Answer> late = loading.ask("key", TestNode.origin(() -> "new"));
      held.release();
      eventually(() -> assertThat(loading.engine().runningLoads(loading.cacheState())).isEmpty());
      network.release(TcpProxy.Direction.REPLIES);

      assertThat(EngineFleet.result(late).value()).isEqualTo("new");
      assertThat(EngineFleet.result(doomed)).isEqualTo("old");
    }
  }

  @Test
  void waitersAreAnsweredThoughEveryLoadIsOvertakenByAnEviction() {
    ManualEnvironment time = new ManualEnvironment();
    TestNode node = time.node(Policy.builder());
    Origin origin = time.taking(Duration.ofMillis(200), () -> "value");
    List<CompletableFuture<Answer>> calls =
        Stream.generate(() -> node.ask("key", origin)).limit(50).toList();

    for (int i = 0; i < 10; i++) {
      time.pass(Duration.ofMillis(50));
      node.evict("key");
    }

    assertThat(calls).allMatch(CompletableFuture::isDone);
  }

  @Test
  void aClearAlsoRemovesWhatStaleIfErrorWouldServe() {
    TestNode node =
        fleet.node(Policy.builder().ttl(Duration.ofMillis(1)).staleIfError(Duration.ofMinutes(5)));
    IllegalStateException thrown = new IllegalStateException("database down");
    node.put("key", "old");
    eventually(() -> assertThat(node.isStale("key")).isTrue());
    assertThat(
            node.get(
                "key",
                () -> {
                  throw thrown;
                }))
        .isEqualTo("old");

    node.clear();

    assertThatThrownBy(
            () ->
                node.get(
                    "key",
                    () -> {
                      throw thrown;
                    }))
        .hasCauseReference(thrown);
  }

  @Test
  void everyGetSeesTheWriteBeforeItWhileOthersReadTheSameKey() {
    List<TestNode> nodes = fleet.nodes(2, Policy.builder());
    AtomicBoolean done = new AtomicBoolean();
    List<CompletableFuture<Long>> readers =
        fleet.herd(
            nodes,
            4,
            node ->
                Stream.generate(() -> node.peek("key")).takeWhile(answer -> !done.get()).count());
    try {
      for (int round = 0; round < 1000; round++) {
        TestNode writer = nodes.get(round % 2);
        TestNode reader = nodes.get(round / 2 % 2);
        writer.put("key", "v" + round);
        assertThat(reader.peek("key").value()).isEqualTo("v" + round);
        writer.evict("key");
        assertThat(reader.peek("key").isPresent()).isFalse();
      }
    } finally {
      done.set(true);
    }
    assertThat(EngineFleet.results(readers)).allMatch(reads -> reads > 0);
  }

  @Test
  void aClearLeavesOtherKeysAloneAndNeverUsesKeys() {
    try (RedisProcess redis = RedisProcess.start()) {
      redis.call("EVAL", "for i = 1, 100000 do redis.call('SET', 'unrelated:' .. i, i) end", "0");
      TestNode node = fleet.nodes(1, Policy.builder(), redis).get(0);
      IntStream.range(0, 50).forEach(i -> node.put("key" + i, "value"));

      assertThat(node.clear().applied()).isTrue();

      assertThat(IntStream.range(0, 50)).noneMatch(i -> node.peek("key" + i).isPresent());
      assertThat(redis.commandCount("keys")).isZero();
      assertThat(redis.number("EVAL", "return #redis.call('KEYS', 'unrelated:*')", "0"))
          .isEqualTo(100_000);
    }
  }

  @Test
  void oneOfManyRacingPutsIfAbsentWinsAndTheRestGetItsValue() {
    List<TestNode> nodes = fleet.nodes(4, Policy.builder());
    AtomicInteger values = new AtomicInteger();

    List<Answer> answers =
        EngineFleet.results(
            fleet.herd(
                nodes,
                40,
                node ->
                    node.engine()
                        .writes()
                        .putIfAbsent(
                            node.cacheState(),
                            TestNode.typedKey("key"),
                            new Loaded.Value("v" + values.incrementAndGet()))
                        .join()));

    assertThat(answers)
        .filteredOn(Answer::isPresent)
        .hasSize(39)
        .extracting(Answer::value)
        .containsOnly(nodes.get(0).peek("key").value());
  }

  @Test
  void twoVersionsOfAClassShareAKeyAndOneEvictionReachesBoth() {
    TestNode node = fleet.node(Policy.builder());
    List<TypedKey> versions =
        List.of(
            TestNode.typedKey("key"),
            new TypedKey(TestNode.key("key"), new TextCodec(1, 'b')),
            new TypedKey(TestNode.key("key"), new TextCodec(2, 'a')));
    AtomicInteger loads = new AtomicInteger();
    Supplier<List<Object>> readAll =
        () ->
            versions.stream()
                .map(
                    version ->
                        node.answer(version, TestNode.origin(() -> "v" + loads.incrementAndGet()))
                            .value())
                .toList();

    assertThat(readAll.get()).containsExactly("v1", "v2", "v3");
    assertThat(readAll.get()).containsExactly("v1", "v2", "v3");
    node.evict("key");
    assertThat(readAll.get()).containsExactly("v4", "v5", "v6");
  }

  @Test
  void theKillSwitchSendsReadsToTheOriginOnEveryNodeWhileWritesStillInvalidate() {
    List<TestNode> nodes = fleet.nodes(2, Policy.builder());
    TestNode other = nodes.get(1);
    other.put("kept", "cached");
    other.put("changed", "cached");

    nodes.get(0).engine().switches().switchOff(TestNode.CACHE).join();
    eventually(() -> assertThat(other.get("kept", () -> "loaded")).isEqualTo("loaded"));
    other.put("changed", "put while off");
    TestNode newcomer = fleet.node(Policy.builder());
    eventually(() -> assertThat(newcomer.cacheState().isEnabled()).isFalse());
    nodes.get(0).engine().switches().switchOn(TestNode.CACHE).join();

    eventually(() -> assertThat(other.get("kept", () -> "loaded")).isEqualTo("cached"));
    assertThat(other.peek("changed").isPresent()).isFalse();
  }

  private List<Object> read(List<TestNode> nodes, TypedKey typedKey) {
    return EngineFleet.results(
        fleet.herd(
            nodes,
            nodes.size(),
            node -> node.answer(typedKey, TestNode.origin(() -> "new")).value()));
  }
}
