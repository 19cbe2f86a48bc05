package io.github.stampede.internal.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.engine.write.ConditionalWrites;
import io.github.stampede.internal.store.StoredEntry;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A value's own expiry, time-to-idle and an expiry on request, on a clock that the test moves. */
class LifetimesTest {
  private static final Duration IDLE = ofSeconds(100);

  private final ManualEnvironment time = new ManualEnvironment();
  private final PolicyBuilder policy = Policy.builder().jitter(0).beta(0);
  private final AtomicInteger loads = new AtomicInteger();
  private final Callable<Object> failing =
      () -> {
        throw new IllegalStateException("database down");
      };

  enum Tier {
    OFF,
    ALL;

    PolicyBuilder of(PolicyBuilder policy) {
      return policy.local(
          new Policy.Local(Policy.Local.Mode.valueOf(name()), 10, 0, ofHours(9), false));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aTokenOutlastsTheCachesTtlButNoStaleWindowServesItPastItsExpiry(Tier tier) {
    tier.of(policy).staleWhileRevalidate(ofHours(2)).staleIfError(ofHours(2));
    TestNode loader = time.node(policy);
    TestNode other = time.node(policy);
    loader.answer(TestNode.typedKey("key"), tokens(ofHours(1)));

    time.pass(ofHours(1).minusMillis(10));
    assertThat(loader.get("key", failing)).isEqualTo("token 1");
    assertThat(other.get("key", failing)).isEqualTo("token 1");

    time.pass(ofMillis(10));
    assertThatThrownBy(() -> loader.get("key", failing)).isInstanceOf(LoadFailure.class);
    assertThatThrownBy(() -> other.get("key", failing)).isInstanceOf(LoadFailure.class);
    time.pass(ofMillis(2));
    assertThat(loader.inspect("key").records()).isEmpty();
  }

  @Test
  void theFirstReadInATokensLastTenthRefreshesItAndDoesNotWait() {
    TestNode node = time.node(policy.beta(1));
    Origin origin = TestNode.inBackground(tokens(ofHours(1)));
    node.answer(TestNode.typedKey("key"), origin);

    time.pass(ofMinutes(53));
    node.answer(TestNode.typedKey("key"), origin);
    time.pass(ofMinutes(2));
    assertThat(loads).hasValue(1);
    assertThat(node.answer(TestNode.typedKey("key"), origin).value()).isEqualTo("token 1");

    time.pass(ofMillis(1));
    assertThat(node.peek("key").value()).isEqualTo("token 2");
  }

  @ParameterizedTest
  @EnumSource
  void aCommitThatDelaysTheWriteDoesNotDelayTheExpiry(Tier tier) {
    TestNode node = time.node(tier.of(policy));
    CacheTransaction transaction =
        node.engine().transaction(time.nanos(), CacheTransaction.Access.READ_WRITE);
    node.engine()
        .get(
            new Request(
                node.cacheState(),
                node.cacheState().policy(),
                Request.Kind.GET,
                tokens(ofSeconds(10)),
                transaction,
                LoadStack.NONE),
            TestNode.typedKey("key"));
    time.pass(ofSeconds(6));
    transaction.commit().join();

    assertThat(node.peek("key").value()).isEqualTo("token 1");
    time.pass(ofSeconds(4));
    assertThat(node.peek("key").isPresent()).isFalse();
  }

  @Test
  void anExpiryIsStoredAsATagThatEveryReleaseCanRead() {
    TestNode node = time.node(policy);
    Loaded.Value token = new Loaded.Value("t").expiringAt(Instant.ofEpochMilli(60_000));
    node.engine().writes().put(node.cacheState(), TestNode.typedKey("key"), token).join();
    String noToken = "\0\0\0\0\0\0\0\0";

    assertThat(node.store().get(TestNode.key("key")).join().bytes())
        .endsWith(("\2\1" + noToken + "\0\21\0has expiry 60000ast").getBytes(UTF_8));

    TestNode keeping = time.node(policy.staleIfError(ofMinutes(1)));
    keeping.put("other", "v");
    expire(keeping, "other");
    assertThat(node.store().get(TestNode.key("other")).join().bytes())
        .endsWith(("\2\1\0\0\0\0\0\0\0\1" + "\0\14\0has expiredasv").getBytes(UTF_8));
  }

  @ParameterizedTest
  @EnumSource
  void readsOnOneNodeKeepAnEntryForAllAndItEndsWhenTheyStop(Tier tier) {
    tier.of(policy).ttl(Duration.ZERO).timeToIdle(IDLE);
    TestNode reader = time.node(policy);
    TestNode other = time.node(policy);
    reader.get("key", () -> "first");

    for (int i = 0; i < 300; i++) {
      time.pass(ofSeconds(1));
      assertThat(reader.get("key", failing)).isEqualTo("first");
    }
    time.pass(ofSeconds(89));
    assertThat(other.get("key", failing)).isEqualTo("first");

    time.pass(IDLE.plusMillis(2));
    assertThat(reader.peek("key").isPresent()).isFalse();
    assertThat(other.peek("key").isPresent()).isFalse();
  }

  @ParameterizedTest
  @EnumSource
  void aValueCanHaveATimeToIdleOfItsOwn(Tier tier) {
    TestNode node = time.node(tier.of(policy).ttl(Duration.ZERO));
    Loaded.Value session = new Loaded.Value("v").idlingAfter(IDLE);
    node.engine().writes().put(node.cacheState(), TestNode.typedKey("key"), session).join();
    assertThat(node.store().get(TestNode.key("key")).join().bytes())
        .endsWith("\0\20\0has idle 100000asv".getBytes(UTF_8));

    for (int i = 0; i < 300; i++) {
      time.pass(ofSeconds(1));
      assertThat(node.peek("key").value()).isEqualTo("v");
    }
    assertThat(node.inspect("key").records()).hasSize(1);
    time.pass(IDLE.plusMillis(2));

    assertThat(node.peek("key").isPresent()).isFalse();
  }

  @Test
  void theLocalTierStillServesMostReadsOfAnEntryThatCanGoIdle() {
    TestNode node = time.node(Tier.ALL.of(policy).timeToIdle(IDLE));
    node.get("key", () -> "first");
    int local = 0;

    for (int i = 0; i < 1000; i++) {
      time.pass(ofMillis(100));
      local += node.peek("key").source() == Answer.Source.LOCAL ? 1 : 0;
    }

    assertThat(local).isGreaterThan(970);
  }

  @Test
  void theTtlStaysTheGreatestAgeOfAnEntryThatIsRead() {
    TestNode node = time.node(policy.ttl(ofSeconds(150)).timeToIdle(IDLE));
    node.put("key", "first");

    time.pass(ofSeconds(70));
    assertThat(node.peek("key").isPresent()).isTrue();
    time.pass(ofSeconds(70));
    assertThat(node.peek("key").isPresent()).isTrue();
    time.pass(ofSeconds(11));

    assertThat(node.inspect("key").records()).isEmpty();
  }

  @Test
  void aPutThatNobodyReadsGoesIdleThoughAnOperatorLooksAtIt() {
    TestNode node = time.node(policy.ttl(ofHours(1)).timeToIdle(IDLE));
    node.put("key", "first");

    time.pass(ofSeconds(60));
    assertThat(node.inspect("key").records()).hasSize(1);
    time.pass(ofSeconds(41));

    assertThat(node.peek("key").isPresent()).isFalse();
  }

  @Test
  void aTaggedEntryThatIsReadKeepsItsTagPastTheTimeToIdle() {
    TestNode node = time.node(policy.ttl(ofHours(1)).timeToIdle(IDLE));
    node.answer(TestNode.typedKey("key", "tag"), TestNode.origin(() -> "first"));

    for (int i = 0; i < 5; i++) {
      time.pass(ofSeconds(80));
      assertThat(node.peek("key").value()).isEqualTo("first");
    }
    node.engine().writes().evictTag("tag").join();

    assertThat(node.peek("key").isPresent()).isFalse();
  }

  @Test
  void expiringAgainDoesNotRestartTheStaleWindowOfAValueWithoutATtl() {
    TestNode node = time.node(policy.ttl(Duration.ZERO).staleIfError(ofMinutes(10)));
    node.put("key", "old");
    time.pass(ofHours(5));

    expire(node, "key");
    time.pass(ofMinutes(9));
    expire(node, "key");
    assertThat(node.get("key", failing)).isEqualTo("old");

    time.pass(ofSeconds(61));
    assertThatThrownBy(() -> node.get("key", failing)).isInstanceOf(LoadFailure.class);
    assertThat(node.inspect("key").records()).isEmpty();
  }

  @Test
  void anExpiredTokenCoversAFailureOnlyUntilItsOwnExpiry() {
    TestNode node = time.node(policy.staleIfError(ofHours(1)));
    node.answer(TestNode.typedKey("key"), tokens(ofMinutes(10)));

    expire(node, "key");
    time.pass(ofMinutes(9));
    assertThat(node.get("key", failing)).isEqualTo("token 1");

    time.pass(ofMinutes(1));
    assertThatThrownBy(() -> node.get("key", failing)).isInstanceOf(LoadFailure.class);
  }

  @Test
  void tenRefreshesOnTwoNodesShareTheFirstLoadThatBeginsAfterThem() {
    List<TestNode> nodes = List.of(time.node(policy), time.node(policy));
    Origin origin = time.taking(ofSeconds(1), () -> "load " + loads.incrementAndGet());
    CompletableFuture<Answer> early = nodes.get(0).ask("key", origin);
    time.pass(ofMillis(500));

    List<CompletableFuture<List<Answer>>> refreshes =
        IntStream.range(0, 10).mapToObj(i -> refresh(nodes.get(i % 2), origin)).toList();
    time.pass(ofSeconds(20));

    assertThat(early.getNow(null).value()).isEqualTo("load 1");
    assertThat(refreshes).map(done -> done.getNow(null).get(0).value()).containsOnly("load 2");
    assertThat(loads).hasValue(2);
  }

  @Test
  void anEvictionDuringOneRefreshDoesNotMakeEachRefreshStopTheNext() {
    TestNode node = time.node(policy);
    Origin origin = time.taking(ofSeconds(1), () -> "load " + loads.incrementAndGet());
    List<CompletableFuture<List<Answer>>> refreshes = new ArrayList<>();
    refreshes.add(refresh(node, origin));
    time.pass(ofMillis(500));
    node.evict("key");

    IntStream.range(0, 10).forEach(i -> refreshes.add(refresh(node, origin)));
    time.pass(ofSeconds(20));

    assertThat(refreshes).allMatch(CompletableFuture::isDone);
    assertThat(loads).hasValue(3);
    assertThat(node.peek("key").value()).isEqualTo("load 3");
  }

  @Test
  void aRefreshEndsAnEarlierStuckLoadWhetherOrNotEitherIsStored() {
    TestNode node = time.node(policy.loadTimeout(ofSeconds(10)));
    Origin vetoed =
        (typedKeys, loadStack) ->
            CompletableFuture.completedFuture(List.of(new Loaded.Vetoed("new")));

    for (Origin origin : List.of(time.taking(ofSeconds(5), () -> "new"), vetoed)) {
      CompletableFuture<Answer> stuck = node.ask("key", time.taking(ofSeconds(13), () -> "old"));
      time.pass(ofSeconds(11));
      CompletableFuture<List<Answer>> refresh = refresh(node, origin);
      time.pass(ofSeconds(9));

      assertThat(stuck.getNow(null).value()).isEqualTo("old");
      assertThat(refresh.getNow(null).get(0).value()).isEqualTo("new");
      assertThat(node.peek("key").isPresent()).isFalse();
    }
  }

  @Test
  void theFilterKnowsAKeyOnceAnyOfTheThreeCallsHasReturned() {
    Set<Key> known = new HashSet<>();
    KeyFilter filter =
        new KeyFilter() {
          @Override
          public CompletableFuture<Boolean> learn(Key key) {
            return CompletableFuture.completedFuture(known.add(key));
          }
        };
    TestNode node =
        time.node(
            new CacheDefinition(TestNode.CACHE, policy.staleIfError(ofHours(1)).build())
                .with(filter));
    ConditionalWrites writes = node.engine().writes().conditional();
    TypedKey key = TestNode.typedKey("key");
    List<Supplier<CompletableFuture<?>>> calls =
        List.of(
            () -> writes.evictIf(node.cacheState(), key, Objects::isNull),
            () -> refresh(node, TestNode.origin(() -> "row")),
            () -> writes.expire(node.cacheState(), key.key()),
            () -> writes.evictIf(node.cacheState(), key, "row"::equals));

    for (Supplier<CompletableFuture<?>> call : calls) {
      known.clear();
      CompletableFuture<Set<Key>> knownAtReturn = call.get().thenApply(done -> Set.copyOf(known));
      time.pass(ofMillis(1));

      assertThat(knownAtReturn).isCompletedWithValue(Set.of(key.key()));
    }
  }

  /** That release knows no marks. It drops a record unless the store has each of its tokens. */
  @Test
  void theFirstReleaseTakesAnExpiredRecordForAnEvictedOne() {
    TestNode node = time.node(policy.staleWhileRevalidate(ofHours(1)).staleIfError(ofHours(1)));
    node.put("key", "old");
    expire(node, "key");

    StoredEntry entry = new BinaryEntryStore(node.store()).get(TestNode.key("key")).join();

    assertThat(entry.records().get(0).value().tags())
        .anySatisfy(
            (tag, token) -> assertThat(node.store().tagToken(tag).join()).isNotEqualTo(token));
    assertThat(node.get("key", failing)).isEqualTo("old");
  }

  private static CompletableFuture<List<Answer>> refresh(TestNode node, Origin origin) {
    CacheState cache = node.cacheState();
    return node.engine()
        .getAllAsync(
            new Request(cache, cache.policy(), Request.Kind.REFRESH, origin, null, LoadStack.NONE),
            List.of(TestNode.typedKey("key")));
  }

  private static void expire(TestNode node, String key) {
    node.engine().writes().conditional().expire(node.cacheState(), TestNode.key(key)).join();
  }

  private Origin tokens(Duration life) {
    return (typedKeys, loadStack) ->
        CompletableFuture.completedFuture(
            List.of(
                new Loaded.Value("token " + loads.incrementAndGet())
                    .expiringAt(Instant.ofEpochMilli(time.epochMillis()).plus(life))));
  }
}
