package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TestRedis;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache.ValueRetrievalException;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.support.TransactionTemplate;

/** {@code evictIfEqual}, {@code expire} and {@code refresh} on two nodes with local tiers. */
@Tag("redis")
class CacheCallsTest {
  private static final String CACHE = "tokens";

  private static Node.Plan plan;
  private static Node first;
  private static Node second;

  private final StampedeCache here = first.cache(CACHE);
  private final StampedeCache there = second.cache(CACHE);
  private final String key = UUID.randomUUID().toString();
  private final AtomicInteger loads = new AtomicInteger();
  private final CountDownLatch released = new CountDownLatch(1);

  @EnableCaching
  static class Tokens {
    @StampedeCacheable(cacheNames = CACHE, key = "#id", tags = "'owner:' + #result")
    public String tagged(String id, Supplier<String> origin) {
      return origin.get();
    }

    @Cacheable(cacheNames = CACHE, key = "#id")
    public CompletableFuture<String> later(String id, String value) {
      return CompletableFuture.completedFuture(value);
    }
  }

  /** It has no {@code equals}. */
  static class Secret {
    final String text;

    Secret(String text) {
      this.text = text;
    }
  }

  @BeforeAll
  static void start() {
    plan =
        Node.running(Tokens.class, Accounts.Setup.class)
            .with(
                "stampede.defaults.lease=100s",
                "stampede.defaults.load-timeout=200s",
                "stampede.defaults.stale-if-error=1h",
                "stampede.defaults.stale-while-revalidate=1h",
                "stampede.defaults.local.enabled=true",
                "stampede.defaults.local.ttl=1h");
    first = plan.start();
    second = plan.start();
  }

  @AfterAll
  static void stop() {
    first.close();
    second.close();
  }

  @Test
  void tenCallersWhoRejectOneTokenCauseOneLoadWhereEvictCausesTen() {
    assertThat(loadsWhenTenReject(cache -> cache.evictIfEqual(key, "old"))).isOne();
    assertThat(loadsWhenTenReject(cache -> cache.evict(key))).isEqualTo(10);
  }

  @Test
  void ofCallersWhoRejectATokenAtOnceExactlyOneEvictsIt() {
    here.put(key, "old");

    List<CompletableFuture<Boolean>> evicted =
        atOnce(10, i -> (i % 2 == 0 ? here : there).evictIfEqual(key, "old"));

    assertThat(evicted).map(Eventually::result).containsOnlyOnce(true);
    assertThat(here.get(key)).isNull();
  }

  @Test
  void aLateRejectionLeavesTheLoadOfTheNextTokenAlone() {
    here.put(key, "old");
    assertThat(here.evictIfEqual(key, "old")).isTrue();
    CompletableFuture<String> loading = startHeld(() -> get(here, held("new")));

    assertThat(here.evictIfEqual(key, "old")).isFalse();
    assertThat(there.evictIfEqual(key, "old")).isFalse();
    CompletableFuture<String> waiting = Eventually.elsewhere(() -> get(here, counted("extra")));
    Eventually.holds(() -> first.waiters(CACHE) > 0);
    released.countDown();

    assertThat(List.of(loading, waiting)).map(Eventually::result).containsOnly("new");
    assertThat(get(there, counted("extra"))).isEqualTo("new");
    assertThat(loads).hasValue(1);
  }

  @Test
  void aRejectionStopsALoadThatBeganWhileTheTokenWasCached() {
    here.put(key, "old");
    CompletableFuture<String> refresh =
        startHeld(() -> here.refresh(key, String.class, held("old")));

    assertThat(there.evictIfEqual(key, "old")).isTrue();
    released.countDown();
    Eventually.result(refresh);

    assertThat(get(there, () -> "new")).isEqualTo("new");
  }

  @Test
  void valuesAreComparedByTheirFieldsAndNullIsAValue() {
    ParameterizedTypeReference<List<Secret>> secrets = new ParameterizedTypeReference<>() {};
    here.get(key, secrets, () -> List.of(new Secret("a")));

    assertThat(here.evictIfEqual(key, List.of(new Secret("b")))).isFalse();
    assertThat(here.evictIfEqual(key, null)).isFalse();
    assertThat(here.evictIfEqual(key, List.of(new Secret("a")))).isTrue();

    here.put(key, null);
    assertThat(here.evictIfEqual(key, null)).isTrue();
  }

  @Test
  void aTokenThatATransactionLoadedAndRejectedIsNotStoredByItsCommit() {
    inTransaction(
        status -> {
          get(here, () -> "rejected");
          here.evictIfEqual(key, "rejected");
          assertThat(get(here, () -> "new")).isEqualTo("new");
        });

    assertThat(get(there, () -> "newer")).isEqualTo("newer");
  }

  @Test
  void duringAnOutageRejectionsCauseOneLoadAndReachRedisAfterIt() {
    try (TcpProxy proxy = TcpProxy.start(TestRedis.shared());
        Node cutOff =
            plan.at(proxy.host(), proxy.port()).with("stampede.redis.fallback-ttl=1h").start()) {
      StampedeCache cache = cutOff.cache(CACHE);
      cache.put(key, "old");
      proxy.refuseConnections();
      proxy.dropConnections();

      for (int i = 0; i < 3; i++) {
        cache.evictIfEqual(key, "old");
        assertThat(get(cache, counted("new"))).isEqualTo("new");
      }
      assertThat(loads).hasValue(1);
      cache.evictIfEqual(key, "new");
      assertThat(get(cache, () -> "newer")).isEqualTo("newer");

      proxy.acceptConnections();
      Eventually.holds(() -> there.get(key) == null);
    }
  }

  @Test
  void anExpiredValueIsLoadedAgainOnEveryNodeAndServedOnlyIfThatFails() {
    get(here, () -> "old");
    get(there, () -> "old");

    here.expire(key);

    assertThat(here.get(key)).isNull();
    assertThat(get(here, counted("new"))).isEqualTo("new");
    Eventually.holds(() -> get(there, this::fail).equals("new"));

    there.expire(key);
    assertThat(get(there, this::fail)).isEqualTo("new");
    assertThat(loads).hasValue(2);
  }

  @Test
  void aLoadThatBeganBeforeAnExpiryIsNotStoredWhetherOrNotThereWasAValue() {
    CompletableFuture<String> cold = startHeld(() -> get(here, held("early")));
    String warmKey = key + " warm";
    here.put(warmKey, "old");
    here.expire(warmKey);
    CompletableFuture<String> warm =
        startHeld(() -> here.get(warmKey, String.class, held("early")));

    there.expire(key);
    there.expire(warmKey);
    released.countDown();
    List.of(cold, warm).forEach(Eventually::result);

    assertThat(get(here, () -> "late")).isEqualTo("late");
    assertThat(there.get(warmKey, String.class, this::fail)).isEqualTo("old");
  }

  @Test
  void anExpiryNeverBringsBackAValueThatIsEvictedAtTheSameTime() {
    for (int round = 0; round < 50; round++) {
      here.put(key, "old");

      atOnce(
              2,
              i -> {
                (i == 0 ? (Consumer<String>) here::expire : (Consumer<String>) there::evict)
                    .accept(key);
                return i;
              })
          .forEach(Eventually::result);

      assertThatThrownBy(() -> get(there, this::fail)).isInstanceOf(ValueRetrievalException.class);
    }
  }

  @Test
  void anExpiryWaitsForTheCommitAndAnEvictionInTheSameTransactionWins() {
    here.put(key, "old");

    inTransaction(
        status -> {
          here.expire(key);
          assertThat(Eventually.result(Eventually.elsewhere(() -> here.get(key, String.class))))
              .isEqualTo("old");
        });
    assertThat(here.get(key)).isNull();
    assertThat(get(here, this::fail)).isEqualTo("old");

    inTransaction(
        status -> {
          here.evict(key);
          here.expire(key);
        });
    assertThatThrownBy(() -> get(here, this::fail)).isInstanceOf(ValueRetrievalException.class);
  }

  @Test
  void readersKeepTheOldValueDuringARefreshAndEveryNodeHasTheNewOneAfterIt() {
    get(here, () -> "old");
    get(there, () -> "old");
    CompletableFuture<String> refresh =
        startHeld(() -> here.refresh(key, String.class, held("new")));

    assertThat(get(here, this::fail)).isEqualTo("old");
    assertThat(get(there, this::fail)).isEqualTo("old");
    released.countDown();

    assertThat(Eventually.result(refresh)).isEqualTo("new");
    assertThat(get(here, this::fail)).isEqualTo("new");
    Eventually.holds(() -> get(there, this::fail).equals("new"));
    assertThat(loads).hasValue(1);
  }

  @Test
  void aRefreshThatFailsThrowsAndLeavesTheOldValue() {
    here.put(key, "old");

    assertThatThrownBy(() -> here.refresh(key, String.class, this::fail))
        .hasRootCauseMessage("origin down");

    assertThat(there.get(key, String.class)).isEqualTo("old");
  }

  @Test
  void tenRefreshesBehindAnEarlierLoadNeverTakeItsValue() {
    CompletableFuture<String> early = startHeld(() -> get(here, held("early")));
    List<CompletableFuture<String>> refreshes =
        atOnce(10, i -> (i % 2 == 0 ? here : there).refresh(key, String.class, counted("late")));
    Eventually.holds(() -> first.waiters(CACHE) + second.waiters(CACHE) == 10);

    released.countDown();

    assertThat(Eventually.result(early)).isEqualTo("early");
    assertThat(refreshes).map(Eventually::result).containsOnly("late");
    assertThat(get(here, this::fail)).isEqualTo("late");
  }

  @Test
  void anEvictionDuringARefreshWins() {
    here.put(key, "old");
    CompletableFuture<String> refresh =
        startHeld(() -> here.refresh(key, String.class, held("early")));

    there.evict(key);
    released.countDown();

    assertThat(Eventually.result(refresh)).isEqualTo("early");
    assertThat(here.get(key)).isNull();
  }

  @Test
  void aRefreshInATransactionSharesNothingAndEndsTheOldValueAtItsEnd() {
    here.put(key, "old");

    inTransaction(
        status -> {
          assertThat(here.refresh(key, String.class, () -> "uncommitted")).isEqualTo("uncommitted");
          assertThat(there.get(key, String.class, this::fail)).isEqualTo("old");
          status.setRollbackOnly();
        });

    assertThat(get(here, () -> "new")).isEqualTo("new");
  }

  @Test
  void aRefreshThroughAMethodGivesTheEntryItsTagsAndLeavesNestedCallsAsHits() {
    Tokens tokens = first.bean(Tokens.class);
    tokens.tagged(key, () -> "old");
    here.put(key + " inner", "inner");

    String fresh =
        here.refresh(
            () -> tokens.tagged(key, () -> here.get(key + " inner", String.class, this::fail)));

    assertThat(fresh).isEqualTo("inner");
    assertThat(tokens.tagged(key, () -> "loaded again")).isEqualTo("inner");
    first.manager().evictTag("owner:inner");
    assertThat(here.get(key)).isNull();
  }

  @Test
  void aRefreshCoversFuturesAndBatches() {
    Tokens tokens = first.bean(Tokens.class);
    Eventually.result(tokens.later(key, "old"));

    Eventually.result(here.refresh(() -> tokens.later(key, "new")));
    assertThat(here.get(key, String.class)).isEqualTo("new");

    Map<String, String> rows = Map.of(key, "newer", key + " other", "other");
    here.refresh(() -> here.getAll(rows.keySet(), String.class, missing -> rows));
    assertThat(here.getAll(rows.keySet(), String.class, missing -> Map.of())).isEqualTo(rows);
  }

  @Test
  void aRefreshThatReachesNoCachedCallSaysSo() {
    assertThatIllegalStateException()
        .isThrownBy(() -> here.refresh(() -> "not cached"))
        .withMessageContainingAll("Cache 'tokens' refreshed nothing", "through its bean");
  }

  /** Each caller had read the old token, and reads again after rejecting it. */
  private int loadsWhenTenReject(Consumer<StampedeCache> rejection) {
    here.put(key, "old");
    loads.set(0);
    for (int i = 0; i < 10; i++) {
      StampedeCache cache = i % 2 == 0 ? here : there;
      rejection.accept(cache);
      assertThat(get(cache, counted("new"))).isEqualTo("new");
    }
    return loads.get();
  }

  private String get(StampedeCache cache, Callable<String> loader) {
    return cache.get(key, String.class, loader);
  }

  private Callable<String> counted(String value) {
    return () -> {
      loads.incrementAndGet();
      return value;
    };
  }

  private Callable<String> held(String value) {
    return () -> {
      loads.incrementAndGet();
      released.await();
      return value;
    };
  }

  private String fail() {
    loads.incrementAndGet();
    throw new IllegalStateException("origin down");
  }

  private CompletableFuture<String> startHeld(Supplier<String> call) {
    int before = loads.get();
    CompletableFuture<String> result = Eventually.elsewhere(call);
    Eventually.holds(() -> loads.get() > before);
    return result;
  }

  private static <T> List<CompletableFuture<T>> atOnce(int callers, IntFunction<T> call) {
    return IntStream.range(0, callers)
        .mapToObj(i -> Eventually.elsewhere(() -> call.apply(i)))
        .toList();
  }

  private static void inTransaction(Consumer<TransactionStatus> work) {
    new TransactionTemplate(first.bean(PlatformTransactionManager.class))
        .executeWithoutResult(work);
  }
}
