package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TestRedis;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.util.ReflectionUtils;

/** What is loaded in bulk is all stored, at a cost in proportion. */
class LargeLoadsTest {
  private static final Duration MOMENT = Duration.ofMillis(1);

  private final ManualEnvironment time = new ManualEnvironment();
  private final Store memory = new MemoryStore(time, Duration.ofSeconds(30));
  private final Map<String, Integer> commands = new HashMap<>();
  private final List<Integer> originCalls = new CopyOnWriteArrayList<>();
  private Duration fillDelay = Duration.ZERO;
  private boolean renewalsWaitForFill;
  private boolean fillIsOnItsWay;
  private final TestNode node =
      TestNode.start(
          counted(),
          time,
          new CacheDefinition(TestNode.CACHE, Policy.builder().ttl(Duration.ofHours(1)).build()));

  @Test
  void aLoadInATransactionIsRenewedOnceHoweverLongTheCommitTakes() {
    CacheTransaction transaction = begin();
    for (TypedKey key : keys(12)) {
      askIn(transaction, key);
      time.pass(Duration.ofSeconds(2));
    }

    time.pass(Duration.ofMinutes(1));

    assertThat(commands).containsEntry("renew", 12);
    transaction.commit();
    time.pass(MOMENT);
    assertThat(stored(12)).isEqualTo(12);
  }

  @Test
  void anEvictionStillBeatsALoadThatIsNoLongerRenewed() {
    CacheTransaction transaction = begin();
    keys(2).forEach(key -> askIn(transaction, key));
    time.pass(Duration.ofSeconds(20));

    node.evict("0");
    transaction.commit();
    time.pass(MOMENT);

    assertThat(node.inspect("0").records()).isEmpty();
    assertThat(node.inspect("1").records()).hasSize(1);
  }

  @Test
  void manyKeysTakeLongerLeasesOnlyWhileTheyLoad() {
    ask(keys(501), slow(Duration.ofMillis(3_500)));
    time.pass(MOMENT);
    assertThat(node.inspect("0").leaseLeft())
        .isBetween(Duration.ofSeconds(5), Duration.ofSeconds(6));

    time.pass(Duration.ofSeconds(4));
    assertThat(commands).containsEntry("renew", 501);
    assertThat(stored(501)).isEqualTo(501);

    ask(List.of(TestNode.typedKey("alone")), slow(Duration.ofSeconds(1)));
    time.pass(MOMENT);
    assertThat(node.inspect("alone").leaseLeft()).isBetween(MOMENT, Duration.ofSeconds(3));
  }

  @Test
  void aFillThatQueuesForLongerThanTheLeaseIsStored() {
    fillDelay = Duration.ofSeconds(10);

    ask(keys(1), slow(MOMENT));
    time.pass(Duration.ofSeconds(11));

    assertThat(stored(1)).isOne();
    int renewals = commands.get("renew");
    time.pass(Duration.ofSeconds(10));
    assertThat(commands).containsEntry("renew", renewals);
  }

  @Test
  void aLargeFillThatNoRenewalCanOvertakeIsStored() {
    fillDelay = Duration.ofSeconds(5);
    renewalsWaitForFill = true;

    ask(keys(1), time.taking(MOMENT, () -> "x".repeat(5_000_000)));
    time.pass(Duration.ofSeconds(6));

    assertThat(stored(1)).isOne();
  }

  @Test
  @Tag("redis")
  void aVeryLargeBatchIsLoadedInSlicesAndAnsweredInOrder() {
    try (EngineFleet fleet = new EngineFleet()) {
      TestNode real = fleet.node(Policy.builder().beta(0).lease(Duration.ofMinutes(1)));
      List<TypedKey> keys = keys(10_001);
      Request request = Request.get(real.cacheState(), (asked, stack) -> values(asked, ""));

      List<Answer> loaded = real.engine().getAll(request, keys);
      List<Answer> hits = EngineFleet.result(real.engine().getAllAsync(request, keys));

      assertThat(originCalls).containsExactly(10_000, 1);
      List<Object> expected = keys.stream().<Object>map(key -> key.key().text()).toList();
      assertThat(loaded.stream().map(Answer::value).toList()).isEqualTo(expected);
      assertThat(hits.stream().map(Answer::value).toList()).isEqualTo(expected);
    }
  }

  @Test
  @Tag("redis")
  void twoNodesOnASlowLinkLoadEachKeyOnce() {
    Duration timeout = Duration.ofSeconds(1);
    try (TcpProxy link = TcpProxy.start(TestRedis.shared());
        EngineFleet fleet = new EngineFleet("test-" + UUID.randomUUID() + ":", timeout)) {
      List<TestNode> nodes =
          IntStream.range(0, 2)
              .mapToObj(i -> fleet.node(Policy.builder().beta(0), link.host(), link.port()))
              .toList();
      link.throttle(TcpProxy.Direction.REQUESTS, 4_000_000);
      // The fills take four seconds, which is longer than the timeout and the lease.
      Origin origin = (asked, stack) -> values(asked, "x".repeat(40_000));

      List<List<Answer>> answers =
          EngineFleet.results(
              fleet.herd(
                  nodes,
                  2,
                  each -> each.engine().getAll(Request.get(each.cacheState(), origin), keys(400))));

      assertThat(originCalls.stream().mapToInt(Integer::intValue).sum()).isEqualTo(400);
      assertThat(answers.stream().flatMap(List::stream).map(Answer::storeFailure))
          .containsOnlyNulls();
    }
  }

  private CacheTransaction begin() {
    time.pass(MOMENT);
    return node.engine().transaction(time.nanos(), CacheTransaction.Access.READ_WRITE);
  }

  private void askIn(CacheTransaction transaction, TypedKey key) {
    CacheState cache = node.cacheState();
    node.engine()
        .getAllAsync(
            new Request(
                cache, cache.policy(), Request.Kind.GET, slow(MOMENT), transaction, LoadStack.NONE),
            List.of(key));
  }

  private void ask(List<TypedKey> keys, Origin origin) {
    node.engine().getAllAsync(Request.get(node.cacheState(), origin), keys);
  }

  private long stored(int keys) {
    return IntStream.range(0, keys).filter(i -> !node.inspect("" + i).records().isEmpty()).count();
  }

  private Origin slow(Duration duration) {
    return (asked, stack) -> after(duration, () -> values(asked, ""));
  }

  private CompletableFuture<List<Loaded>> values(List<TypedKey> asked, String padding) {
    originCalls.add(asked.size());
    return CompletableFuture.completedFuture(
        asked.stream().<Loaded>map(key -> new Loaded.Value(key.key().text() + padding)).toList());
  }

  private <T> CompletableFuture<T> after(Duration delay, Supplier<CompletableFuture<T>> step) {
    CompletableFuture<Void> elapsed = new CompletableFuture<>();
    time.schedule(delay.toNanos(), () -> elapsed.complete(null));
    return elapsed.thenCompose(done -> step.get());
  }

  /** The store in memory, behind a network that counts commands and delays fills. */
  private Store counted() {
    return (Store)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Store.class},
            (proxy, method, arguments) -> {
              String name = method.getName();
              commands.merge(name, 1, Integer::sum);
              fillIsOnItsWay |= name.equals("fill");
              boolean delayed =
                  name.equals("fill")
                      || (name.equals("renew") && renewalsWaitForFill && fillIsOnItsWay);
              return delayed && !fillDelay.isZero()
                  ? after(
                      fillDelay,
                      () ->
                          (CompletableFuture<?>)
                              ReflectionUtils.invokeMethod(method, memory, arguments))
                  : method.invoke(memory, arguments);
            });
  }

  private static List<TypedKey> keys(int count) {
    return IntStream.range(0, count).mapToObj(i -> TestNode.typedKey("" + i)).toList();
  }
}
