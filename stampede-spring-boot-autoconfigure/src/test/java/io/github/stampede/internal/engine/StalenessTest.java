package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeOverloadException;
import io.github.stampede.StampedeRejectedValueException;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class StalenessTest {
  private static final Duration TTL = Duration.ofSeconds(10);
  private static final Duration LOAD = Duration.ofMillis(200);

  private final IllegalStateException down = new IllegalStateException("database down");
  private final ManualEnvironment time = new ManualEnvironment();
  private final PolicyBuilder policy = Policy.builder().ttl(TTL).jitter(0).beta(0);

  @Test
  void aValueIsServedUpToItsTtlAndNotAfterEvenFromTheLocalTier() {
    TestNode node =
        time.node(
            policy
                .staleIfError(Duration.ofMinutes(1))
                .local(new Policy.Local(Policy.Local.Mode.ALL, 10, 0, Duration.ofHours(1), false)));
    node.get("key", () -> "old");

    time.pass(TTL.minusMillis(5));
    assertThat(node.peek("key"))
        .extracting(Answer::value, Answer::source)
        .containsExactly("old", Answer.Source.LOCAL);
    time.pass(Duration.ofMillis(5));
    assertThat(node.peek("key").isPresent()).isFalse();
    assertThat(node.get("key", () -> "new")).isEqualTo("new");
  }

  @Test
  void aTtlOfZeroNeverExpiresThoughANullStillDoes() {
    TestNode node = time.node(Policy.builder().ttl(Duration.ZERO));
    node.get("key", () -> "value");
    node.get("absent", () -> null);

    time.pass(Duration.ofDays(3650));

    assertThat(node.get("key", () -> "again")).isEqualTo("value");
    assertThat(node.get("absent", () -> "again")).isEqualTo("again");
  }

  @Test
  void aMethodsOwnTtlAlsoBoundsAValueThatWasPutForLonger() {
    TestNode node = time.node(policy);
    Policy method = Policy.builder().methodTtl(Duration.ofSeconds(1)).build();
    node.put("key", "put");

    time.pass(Duration.ofSeconds(1));

    Request request =
        new Request(
            node.cacheState(),
            method,
            Request.Kind.GET,
            TestNode.origin(() -> "loaded"),
            null,
            LoadStack.NONE);
    assertThat(node.engine().get(request, TestNode.typedKey("key")).value()).isEqualTo("loaded");
  }

  @Test
  void jitterSpreadsTtlsBelowTheConfiguredOne() {
    TestNode node = time.node(policy.jitter(0.1));

    List<Long> ttls =
        IntStream.range(0, 500)
            .mapToObj(
                i -> {
                  node.get("key" + i, () -> "value");
                  Engine.RecordState record = node.inspect("key" + i).records().get(0);
                  return record.age().plus(record.freshFor()).toMillis();
                })
            .toList();

    assertThat(ttls).allMatch(ttl -> ttl >= 9000 && ttl <= 10_000);
    assertThat(ttls.stream().map(ttl -> ttl / 100).distinct()).hasSizeGreaterThanOrEqualTo(10);
  }

  @Test
  void insideStaleWhileRevalidateNobodyWaitsAndOneLoadRuns() {
    List<TestNode> nodes =
        List.of(staleNode(policy.staleWhileRevalidate(Duration.ofMinutes(1))), time.node(policy));
    AtomicInteger loads = new AtomicInteger();
    Origin origin = TestNode.inBackground(time.taking(LOAD, () -> "v" + loads.incrementAndGet()));

    for (int i = 0; i < 100; i++) {
      assertThat(nodes.get(i % 2).ask("key", origin))
          .isCompletedWithValueMatching(
              answer -> answer.value().equals("old") && answer.staleNanos() > 0);
      time.pass(Duration.ofMillis(1));
    }
    time.pass(LOAD);

    assertThat(nodes.get(1).peek("key").value()).isEqualTo("v1");
    assertThat(loads).hasValue(1);
  }

  @Test
  void aStaleValueIsDroppedOnceTheOriginGivesOneThatIsNotStored() {
    TestNode node = staleNode(policy.staleWhileRevalidate(Duration.ofMinutes(1)).cacheNulls(false));
    Origin deleted = TestNode.inBackground(TestNode.origin(() -> null));

    assertThat(node.ask("key", deleted).join().value()).isEqualTo("old");
    time.pass(LOAD);

    assertThat(node.ask("key", deleted).join().value()).isNull();
  }

  @Test
  void aFailingOriginIsTriedWithDoublingBackoffByTheWholeFleetUntilTheWindowEnds() {
    List<TestNode> nodes =
        List.of(
            staleNode(policy.staleIfError(Duration.ofMinutes(1))),
            time.node(policy),
            time.node(policy));
    List<Long> attempts = new ArrayList<>();
    Origin failing =
        TestNode.origin(
            () -> {
              attempts.add(TimeUnit.NANOSECONDS.toMillis(time.nanos()));
              throw down;
            });

    for (int i = 0; i < 5900; i++) {
      assertThat(nodes.get(i % 3).answer(TestNode.typedKey("key"), failing).value())
          .isEqualTo("old");
      time.pass(Duration.ofMillis(10));
    }

    assertThat(attempts).hasSizeBetween(11, 14);
    for (int i = 1; i < attempts.size(); i++) {
      long full = Math.min(10_000, 100L << (i - 1));
      assertThat(attempts.get(i) - attempts.get(i - 1)).isBetween(full * 3 / 4 - 1, full + 20);
    }
    time.pass(Duration.ofSeconds(1));
    assertThatThrownBy(() -> nodes.get(0).answer(TestNode.typedKey("key"), failing))
        .hasCauseReference(down);
  }

  @Test
  void aCallerWithNothingToServeIgnoresTheBackoff() {
    TestNode lenient = staleNode(policy.staleIfError(Duration.ofMinutes(1)));
    lenient.get(
        "key",
        () -> {
          throw down;
        });

    assertThat(time.node(Policy.builder()).get("key", () -> "new")).isEqualTo("new");
  }

  @Test
  void atTheSoftTimeoutCallersGetTheOldValueAndTheLoadGoesOn() {
    TestNode node =
        staleNode(policy.staleIfError(Duration.ofMinutes(1)).softTimeout(Duration.ofMillis(50)));
    Origin slow = TestNode.inBackground(time.taking(LOAD, () -> "new"));
    List<CompletableFuture<Answer>> calls =
        List.of(node.ask("key", slow), node.ask("key", slow), time.node(policy).ask("key", slow));

    time.pass(Duration.ofMillis(49));
    assertThat(calls).noneMatch(CompletableFuture::isDone);
    time.pass(Duration.ofMillis(2));
    assertThat(calls)
        .allSatisfy(
            call ->
                assertThat(call)
                    .isCompletedWithValueMatching(answer -> answer.value().equals("old")));
    time.pass(LOAD);
    assertThat(node.peek("key").value()).isEqualTo("new");
  }

  @Test
  void aValueThatLeavesItsWindowDuringTheWaitIsNotServed() {
    TestNode node = staleNode(policy.staleIfError(Duration.ofMillis(100)));

    CompletableFuture<Answer> call =
        node.ask(
            "key",
            time.taking(
                LOAD,
                () -> {
                  throw down;
                }));
    time.pass(LOAD.multipliedBy(2));

    assertThatThrownBy(call::join).hasRootCause(down);
  }

  @Test
  void pastMaxWaitersACallerGetsTheStaleValueOrAnOverload() {
    TestNode node = staleNode(policy.staleIfError(Duration.ofMinutes(1)).maxWaiters(2));
    Origin slow = time.taking(LOAD, () -> "new");
    for (int i = 0; i < 3; i++) {
      assertThat(List.of(node.ask("key", slow), node.ask("cold", slow)))
          .noneMatch(CompletableFuture::isDone);
    }

    assertThat(node.answer(TestNode.typedKey("key"), slow).value()).isEqualTo("old");
    assertThatThrownBy(() -> node.answer(TestNode.typedKey("cold"), slow))
        .isInstanceOf(StampedeOverloadException.class)
        .hasMessageContainingAll("products", "max-waiters (2)", "stale-if-error");
  }

  @Test
  void pastMaxWaitAWaiterIsRefusedButTheLeaderIsNot() {
    TestNode node = time.node(policy.maxWait(Duration.ofMillis(100)));
    Origin slow = time.taking(LOAD, () -> "value");
    CompletableFuture<Answer> leader = node.ask("key", slow);
    CompletableFuture<Answer> waiter = node.ask("key", slow);

    time.pass(Duration.ofMillis(101));
    assertThatThrownBy(() -> waiter.getNow(null))
        .cause()
        .isInstanceOf(StampedeOverloadException.class)
        .hasMessageContaining("max-wait (100 ms)");
    assertThat(node.waiters()).isZero();
    time.pass(LOAD);
    assertThat(leader.getNow(null).value()).isEqualTo("value");
  }

  @Test
  void aRejectedValueIsNeverStoredAndTheLastGoodOneIsServed() {
    TestNode node =
        time.node(
            new CacheDefinition(TestNode.CACHE, policy.staleIfError(Duration.ofMinutes(1)).build())
                .withValidator(value -> !value.equals("poison")));
    node.get("key", () -> "good");
    time.pass(TTL);

    assertThat(node.get("key", () -> "poison")).isEqualTo("good");
    assertThatThrownBy(() -> node.get("cold", () -> "poison"))
        .cause()
        .isInstanceOf(StampedeRejectedValueException.class)
        .hasMessageContaining("products");
    assertThat(node.peek("cold").isPresent()).isFalse();
  }

  /** A node whose one key has just passed its TTL. */
  private TestNode staleNode(PolicyBuilder with) {
    TestNode node = time.node(with);
    node.get("key", () -> "old");
    time.pass(TTL);
    return node;
  }
}
