package io.github.stampede.internal.engine;

import static io.github.stampede.internal.engine.EngineFleet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Freshness;
import io.github.stampede.internal.core.Lifespan;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("redis")
class EngineOutageTest {
  private final EngineFleet fleet = new EngineFleet("stampede:", Duration.ofMillis(500));
  private final RedisProcess redis = RedisProcess.start();

  /** The ways in which Redis fails, and how each ends. */
  enum Outage {
    HANGS,
    KILLED,
    READ_ONLY,
    FULL;

    void begin(RedisProcess redis) {
      switch (this) {
        case HANGS -> redis.freeze();
        case KILLED -> redis.kill();
        // A replica of itself never syncs, so it keeps its data and refuses writes.
        case READ_ONLY -> redis.call("REPLICAOF", redis.host(), Integer.toString(redis.port()));
        case FULL -> redis.call("CONFIG", "SET", "maxmemory", "1");
      }
    }

    void end(RedisProcess redis) {
      switch (this) {
        case HANGS -> redis.thaw();
        case KILLED -> redis.restart();
        case READ_ONLY -> redis.call("REPLICAOF", "NO", "ONE");
        case FULL -> redis.call("CONFIG", "SET", "maxmemory", "0");
      }
    }
  }

  @AfterEach
  void stop() {
    fleet.close();
    redis.close();
  }

  @ParameterizedTest
  @EnumSource
  void callersAreAnsweredWithOneLoadANodeAndTheFleetRecoversWithOneLoadInAll(Outage outage) {
    List<TestNode> nodes = fleet.nodes(2, Policy.builder().beta(0), redis);
    outage.begin(redis);
    HeldLoader during = new HeldLoader("during");

    List<CompletableFuture<Object>> herd = fleet.herd(nodes, 50, node -> node.get("key", during));
    eventually(() -> assertThat(EngineFleet.waiters(nodes) + during.runs()).isEqualTo(50));
    during.release();

    assertThat(EngineFleet.results(herd)).containsOnly("during");
    assertThat(during.runs()).isEqualTo(2);
    Answer held = nodes.get(0).answer(TestNode.typedKey("key"), TestNode.origin(during));
    assertThat(held.source()).isEqualTo(Answer.Source.FALLBACK);
    assertThat(held.storeFailure()).isNotNull();

    outage.end(redis);
    nodes.forEach(EngineFleet::awaitConnected);
    AtomicInteger loads = new AtomicInteger();
    assertThat(
            EngineFleet.results(
                fleet.herd(
                    nodes, 50, node -> node.get("key", () -> "after" + loads.incrementAndGet()))))
        .containsOnly("after1");
  }

  @ParameterizedTest
  @EnumSource
  void anEvictionDuringAnOutageHoldsAtOnceHereAndElsewhereOnceItIsReplayed(Outage outage) {
    List<TestNode> nodes = fleet.nodes(2, LocalTierTest.local(), redis);
    TestNode evicting = nodes.get(0);
    List<EvictWinsTest.Invalidation> kinds =
        List.of(
            EvictWinsTest.Invalidation.EVICT,
            EvictWinsTest.Invalidation.PUT,
            EvictWinsTest.Invalidation.TAG);
    nodes.forEach(
        node ->
            kinds.forEach(
                kind -> LocalTierTest.awaitLocal(node, kind.typedKey(kind.name()), "old")));
    Function<TestNode, List<Object>> read =
        node ->
            kinds.stream()
                .map(
                    kind ->
                        node.answer(kind.typedKey(kind.name()), TestNode.origin(() -> "new"))
                            .value())
                .toList();
    outage.begin(redis);

    kinds.forEach(kind -> kind.apply(evicting, kind.name()));
    assertThat(read.apply(evicting)).containsOnly("new");
    outage.end(redis);

    do {
      assertThat(read.apply(evicting)).containsOnly("new");
    } while (evicting.engine().backlog() > 0);
    assertThat(read.apply(fleet.nodes(1, Policy.builder(), redis).get(0))).containsOnly("new");
    eventually(() -> assertThat(read.apply(nodes.get(1))).containsOnly("new"));
  }

  @Test
  void tooManyUnsentEvictionsBecomeAClear() {
    TestNode node = fleet.nodes(1, Policy.builder(), redis).get(0);
    node.put("key20000", "old");
    Outage.READ_ONLY.begin(redis);

    node.engine()
        .writes()
        .evictAll(
            node.cacheState(),
            IntStream.rangeClosed(1, 20_000).mapToObj(i -> TestNode.key("key" + i)).toList())
        .join();
    assertThat(node.engine().backlog()).isOne();
    Outage.READ_ONLY.end(redis);

    eventually(() -> assertThat(node.engine().backlog()).isZero());
    EngineFleet.awaitConnected(node);
    assertThat(node.inspect("key20000").records()).isEmpty();
  }

  @Test
  void waitersForAnotherNodeLoadForThemselvesWhenRedisGoes() {
    List<TestNode> nodes = fleet.nodes(2, Policy.builder().lease(Duration.ofMinutes(5)), redis);
    HeldLoader held = new HeldLoader("first");
    CompletableFuture<Object> leader = fleet.call(() -> nodes.get(0).get("key", held));
    held.awaitRuns(1);
    CompletableFuture<Object> near = fleet.call(() -> nodes.get(0).get("key", held));
    CompletableFuture<Object> far = fleet.call(() -> nodes.get(1).get("key", () -> "second"));
    eventually(() -> assertThat(EngineFleet.waiters(nodes)).isEqualTo(2));

    redis.freeze();

    assertThat(EngineFleet.result(far)).isEqualTo("second");
    held.release();
    assertThat(EngineFleet.results(List.of(leader, near))).containsOnly("first");
    assertThat(held.runs()).isOne();
  }

  @Test
  void theLocalTierCarriesOnThroughAnOutageButOnlyForTheFallbackTtl() {
    TestNode node = fleet.nodes(1, LocalTierTest.local().beta(0), redis).get(0);
    LocalTierTest.awaitLocal(node, TestNode.typedKey("key"), "old");

    redis.kill();
    eventually(() -> assertThat(node.engine().isDegraded()).isTrue());

    assertThat(node.peek("key"))
        .extracting(Answer::value, Answer::source)
        .containsExactly("old", Answer.Source.FALLBACK);
    long heardAt = node.store().heardAt();
    Lifespan lifespan =
        node.cacheState().local().findOffline(TestNode.typedKey("key"), heardAt).lifespan();
    assertThat(
            lifespan.at(heardAt + Duration.ofSeconds(5).toNanos(), node.cacheState().policy(), 1))
        .isEqualTo(Freshness.EXPIRED);
  }

  @Test
  void aNodeThatStartsWithoutRedisAnswersAndJoinsItLater() {
    redis.kill();
    TestNode node =
        fleet.unconnectedNode(
            new CacheDefinition(TestNode.CACHE, Policy.builder().build()),
            redis.host(),
            redis.port());

    assertThat(node.get("key", () -> "alone")).isEqualTo("alone");
    redis.restart();
    EngineFleet.awaitConnected(node);

    assertThat(node.get("key", () -> "shared")).isEqualTo("shared");
    assertThat(node.inspect("key").records()).hasSize(1);
  }

  @Test
  void shutdownFreesTheLeaseOfARefreshThatDoesNotFinishAndLaterCallsStillAnswer() {
    PolicyBuilder policy =
        Policy.builder()
            .ttl(Duration.ofMillis(1))
            .staleWhileRevalidate(Duration.ofMinutes(5))
            .lease(Duration.ofMinutes(5));
    List<TestNode> nodes = fleet.nodes(2, policy, redis);
    TestNode closing = nodes.get(0);
    closing.put("key", "old");
    eventually(() -> assertThat(closing.isStale("key")).isTrue());
    HeldLoader held = new HeldLoader("abandoned");
    closing.answer(TestNode.typedKey("key"), TestNode.inBackground(TestNode.origin(held)));
    held.awaitRuns(1);
    assertThat(nodes.get(1).inspect("key").leaseLeft()).isPositive();

    closing.engine().close(Duration.ofMillis(50));

    assertThat(nodes.get(1).inspect("key").leaseLeft()).isZero();
    assertThat(closing.get("other", () -> "direct")).isEqualTo("direct");
  }
}
