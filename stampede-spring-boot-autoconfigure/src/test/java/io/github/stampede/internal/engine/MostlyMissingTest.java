package io.github.stampede.internal.engine;

import static io.github.stampede.internal.engine.EngineFleet.eventually;
import static io.github.stampede.internal.engine.TestNode.origin;
import static io.github.stampede.internal.engine.TestNode.typedKey;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A cache whose reads mostly miss asks for the lease without reading first. */
@Tag("redis")
class MostlyMissingTest {
  private static final Origin NEVER =
      origin(
          () -> {
            throw new AssertionError("A stored value was loaded again");
          });

  private static RedisProcess redis;

  private final EngineFleet fleet = new EngineFleet();

  @BeforeAll
  static void startRedis() {
    redis = RedisProcess.start();
  }

  @AfterAll
  static void stopRedis() {
    redis.close();
  }

  @AfterEach
  void stop() {
    fleet.close();
  }

  @Test
  void aMissSendsNoReadOnceEightInARowHaveMissed() {
    TestNode node = node(Policy.builder());

    assertThat(readsDuring(() -> missOften(node, 8))).isEqualTo(8);
    assertThat(readsDuring(() -> missOften(node, 20))).isZero();
  }

  @Test
  void aCacheThatHitsHalfTheTimeReadsFirst() {
    TestNode node = node(Policy.builder());
    node.put("stored", "value");

    for (int i = 0; i < 20; i++) {
      assertThat(readsDuring(() -> missOften(node, 1))).isOne();
      node.answer(typedKey("stored"), NEVER);
    }
  }

  @Test
  void whatWasJustLoadedIsAHitOnEveryNodeAndTwoHitsEndTheShortcut() {
    TestNode node = mostlyMissing(Policy.builder());
    TestNode other = mostlyMissing(Policy.builder());
    node.get("key", () -> "value");

    for (TestNode reader : List.of(node, other, node)) {
      assertThat(reader.answer(typedKey("key"), NEVER))
          .isEqualTo(new Answer("value", Answer.Source.STORE, 0, null));
    }
    assertThat(node.inspect("key").leaseLeft()).isZero();
    assertThat(readsDuring(() -> missOften(node, 1))).isOne();
  }

  @Test
  void aHerdOnTwoNodesStillLoadsOnce() {
    List<TestNode> nodes =
        List.of(mostlyMissing(Policy.builder()), mostlyMissing(Policy.builder()));
    HeldLoader loader = new HeldLoader("value");

    List<CompletableFuture<Object>> herd = fleet.herd(nodes, 50, node -> node.get("key", loader));
    eventually(() -> assertThat(EngineFleet.waiters(nodes)).isEqualTo(49));
    loader.release();

    assertThat(EngineFleet.results(herd)).containsOnly("value");
    assertThat(loader.runs()).isOne();
  }

  @Test
  void anEvictionDuringTheLoadStillRefusesItsFill() {
    TestNode node = mostlyMissing(Policy.builder());
    TestNode other = node(Policy.builder());
    HeldLoader loader = new HeldLoader("old");
    CompletableFuture<Object> call = fleet.call(() -> node.get("key", loader));
    loader.awaitRuns(1);

    other.evict("key");
    loader.release();

    assertThat(EngineFleet.result(call)).isEqualTo("old");
    assertThat(node.get("key", () -> "new")).isEqualTo("new");
  }

  @Test
  void hitsThatArriveBeforeTheLeaseIsAnsweredAreNotWaiters() {
    try (TcpProxy link = TcpProxy.start(redis)) {
      TestNode node = fleet.node(Policy.builder().maxWaiters(1), link.host(), link.port());
      node.put("key", "value");
      missOften(node, 12);

      link.hold(TcpProxy.Direction.REPLIES);
      List<CompletableFuture<Answer>> calls = new ArrayList<>();
      for (int i = 0; i < 5; i++) {
        calls.add(node.ask("key", NEVER));
      }
      assertThat(node.waiters()).isZero();
      link.release(TcpProxy.Direction.REPLIES);

      assertThat(EngineFleet.results(calls))
          .containsOnly(new Answer("value", Answer.Source.STORE, 0, null));
    }
  }

  @Test
  void aBatchStillMakesOneCallOfTheOrigin() {
    TestNode node = mostlyMissing(Policy.builder());
    node.answer(typedKey("void", "tag"), origin(() -> "old"));
    node.engine().writes().evictTag("tag").join();
    List<List<TypedKey>> calls = new ArrayList<>();
    Origin origin =
        (keys, loadStack) -> {
          calls.add(keys);
          return CompletableFuture.completedFuture(
              keys.stream().<Loaded>map(key -> new Loaded.Value("new")).toList());
        };
    List<TypedKey> keys = List.of(typedKey("void", "tag"), typedKey("absent"));

    node.engine().getAll(Request.get(node.cacheState(), origin), keys);

    assertThat(calls).hasSize(1);
    assertThat(calls.get(0)).containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  void aCacheWithALoadCapOrAStaleWindowAlwaysReadsFirst() {
    for (PolicyBuilder policy :
        List.of(
            Policy.builder().maxConcurrentLoads(1),
            Policy.builder().staleIfError(Duration.ofMinutes(1)))) {
      TestNode node = mostlyMissing(policy);

      assertThat(readsDuring(() -> missOften(node, 3))).isEqualTo(3);
    }
  }

  private TestNode node(PolicyBuilder policy) {
    return fleet.node(policy, redis.host(), redis.port());
  }

  private TestNode mostlyMissing(PolicyBuilder policy) {
    TestNode node = node(policy);
    missOften(node, 12);
    return node;
  }

  private static void missOften(TestNode node, int times) {
    for (int i = 0; i < times; i++) {
      assertThat(node.get(UUID.randomUUID().toString(), () -> "value")).isEqualTo("value");
    }
  }

  private static long readsDuring(Runnable calls) {
    long before = redis.commandCount("get");
    calls.run();
    return redis.commandCount("get") - before;
  }
}
