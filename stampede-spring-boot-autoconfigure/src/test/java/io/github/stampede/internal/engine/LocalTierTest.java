package io.github.stampede.internal.engine;

import static io.github.stampede.internal.engine.EngineFleet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.local.LocalTier;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("redis")
class LocalTierTest {
  private final EngineFleet fleet = new EngineFleet();

  @AfterEach
  void stop() {
    fleet.close();
  }

  static PolicyBuilder local(Policy.Local.Mode mode, long maxSize, long maxBytes) {
    return Policy.builder()
        .local(new Policy.Local(mode, maxSize, maxBytes, Duration.ofMinutes(5), false));
  }

  static PolicyBuilder local() {
    return local(Policy.Local.Mode.ALL, 1000, 0);
  }

  static void awaitLocal(TestNode node, TypedKey typedKey, String value) {
    eventually(
        () ->
            assertThat(node.answer(typedKey, TestNode.origin(() -> value)))
                .extracting(Answer::value, Answer::source)
                .containsExactly(value, Answer.Source.LOCAL));
  }

  @Test
  void aHotKeyCostsRedisUnderTwoPercentOfItsReads() {
    try (RedisProcess redis = RedisProcess.start()) {
      for (Policy.Local.Mode mode : List.of(Policy.Local.Mode.ALL, Policy.Local.Mode.HOT)) {
        List<TestNode> nodes = fleet.nodes(4, local(mode, 1000, 0), redis);
        long before = redis.totalCommands();

        IntStream.range(0, 100_000).forEach(i -> nodes.get(i % 4).get("hot" + mode, () -> "value"));

        assertThat(redis.totalCommands() - before).isLessThan(2000);
      }
    }
  }

  @Test
  void everyKindOfEvictionHoldsAtOnceOnItsOwnNodeAndReachesTheOthers() {
    List<TestNode> nodes = fleet.nodes(2, local());
    for (EvictWinsTest.Invalidation invalidation : EvictWinsTest.Invalidation.values()) {
      TypedKey typedKey = invalidation.typedKey(invalidation.name());
      nodes.forEach(node -> awaitLocal(node, typedKey, "old"));

      invalidation.apply(nodes.get(0), invalidation.name());

      assertThat(nodes.get(0).answer(typedKey, TestNode.origin(() -> "new")).value())
          .isEqualTo("new");
      awaitLocal(nodes.get(1), typedKey, "new");
    }
  }

  @Test
  void aNodeThatLostItsSubscriptionServesNeitherOldValueAndSubscribesAgain() {
    try (RedisProcess redis = RedisProcess.start();
        TcpProxy network = TcpProxy.start(redis)) {
      TestNode reader = fleet.node(local(), network.host(), network.port());
      TestNode writer = fleet.nodes(1, Policy.builder(), redis).get(0);
      awaitLocal(reader, TestNode.typedKey("during"), "old");

      network.hold(TcpProxy.Direction.REPLIES);
      writer.evict("during");
      network.dropConnections();
      network.release(TcpProxy.Direction.REPLIES);

      awaitLocal(reader, TestNode.typedKey("during"), "new");
      EngineFleet.awaitConnected(reader);
      awaitLocal(reader, TestNode.typedKey("after"), "old");
      writer.evict("after");
      awaitLocal(reader, TestNode.typedKey("after"), "new");
    }
  }

  @Test
  void aCopyIsNotUsedOnceTheSubscriptionHasBeenSilentOrItsOwnTtlHasPassed() {
    ManualEnvironment time = new ManualEnvironment();
    TestNode node = time.node(local().ttl(Duration.ofHours(1)));
    node.get("key", () -> "value");
    LocalTier tier = node.cacheState().local();
    long now = time.nanos();

    assertThat(tier.find(TestNode.typedKey("key"), now, now - Duration.ofSeconds(1).toNanos()))
        .isNotNull();
    assertThat(tier.find(TestNode.typedKey("key"), now, now - Duration.ofSeconds(2).toNanos()))
        .isNull();
    time.pass(Duration.ofMinutes(5));
    assertThat(node.peek("key").source()).isEqualTo(Answer.Source.STORE);
  }

  @Test
  void aNodeThatWasRefusedARefreshTakesUpItsResultWithoutAskingAgain() {
    ManualEnvironment time = new ManualEnvironment();
    PolicyBuilder policy =
        local().ttl(Duration.ofSeconds(1)).staleWhileRevalidate(Duration.ofMinutes(1));
    TestNode winner = time.node(policy);
    TestNode refused = time.node(policy);
    winner.get("key", () -> "old");
    refused.get("key", () -> "old");
    time.pass(Duration.ofSeconds(2));

    winner.ask("key", time.taking(Duration.ofMillis(200), () -> "new"));
    time.pass(Duration.ofMillis(100));
    assertThat(refused.get("key", () -> "second")).isEqualTo("old");
    time.pass(Duration.ofMillis(150));

    assertThat(refused.peek("key"))
        .extracting(Answer::value, Answer::source)
        .containsExactly("new", Answer.Source.LOCAL);
  }

  @Test
  void aReadThatRacedAnEvictionIsNotKept() {
    ManualEnvironment time = new ManualEnvironment();
    TestNode node = time.node(local());
    node.get("key", () -> "old");
    CachedValue inFlight =
        node.cacheState().local().find(TestNode.typedKey("key"), time.nanos(), time.nanos());

    node.evict("key");
    node.cacheState().local().keep(inFlight, time.nanos());

    assertThat(node.peek("key").isPresent()).isFalse();
  }

  @Test
  void oneCallersChangesNeverReachAnotherUnlessInstancesAreShared() {
    ManualEnvironment time = new ManualEnvironment();
    TestNode copying = time.node(local());
    TestNode sharing =
        time.node(
            Policy.builder()
                .local(
                    new Policy.Local(Policy.Local.Mode.ALL, 10, 0, Duration.ofMinutes(1), true)));

    for (int i = 0; i < 3; i++) {
      assertThat(((StringBuilder) copying.get("key", () -> TextCodec.mutable("value"))).append('!'))
          .hasToString("value!");
    }
    sharing.peek("key");

    assertThat(copying.peek("key").source()).isEqualTo(Answer.Source.LOCAL);
    assertThat(sharing.peek("key").value()).isSameAs(sharing.peek("key").value());
  }

  @Test
  void theTierIsBoundedByEntriesAndByBytes() {
    ManualEnvironment time = new ManualEnvironment();
    TestNode byEntries = time.node(local(Policy.Local.Mode.ALL, 50, 0));
    TestNode byBytes = time.node(local(Policy.Local.Mode.ALL, 1000, 100_000));
    TestNode byBoth = time.node(local(Policy.Local.Mode.ALL, 5, 1_000_000));

    for (TestNode node : List.of(byEntries, byBytes, byBoth)) {
      IntStream.range(0, 500).forEach(i -> node.get("key" + i, () -> "x".repeat(10_000)));
    }

    assertThat(byEntries.cacheState().local().size()).isEqualTo(50);
    assertThat(byBytes.cacheState().local().size()).isEqualTo(9);
    assertThat(byBoth.cacheState().local().size()).isEqualTo(5);
  }

  @Test
  void autoKeepsTheCelebrityAndNotTheCrowdAndForgetsItWhenItCools() {
    ManualEnvironment time = new ManualEnvironment();
    TestNode node = time.node(local(Policy.Local.Mode.HOT, 1000, 0));

    for (int i = 0; i < 30_000; i++) {
      node.get(i % 10 == 0 ? "celebrity" : "crowd" + i % 5000, () -> "value");
      time.pass(Duration.ofMillis(1));
    }

    assertThat(node.peek("celebrity").source()).isEqualTo(Answer.Source.LOCAL);
    assertThat(node.cacheState().local().size()).isOne();
    assertThat(node.cacheState().local().hotKeys().hottest(10, time.nanos()))
        .singleElement()
        .satisfies(hot -> assertThat(hot.readsPerSecond()).isBetween(50L, 200L));
    time.pass(Duration.ofSeconds(10));
    assertThat(node.cacheState().local().hotKeys().hottest(10, time.nanos())).isEmpty();
  }
}
