package io.github.stampede.many;

import static io.github.stampede.many.EngineNode.eventually;
import static io.github.stampede.many.EngineNode.origin;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeOverloadException;
import io.github.stampede.StampedeRejectedValueException;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheEvents;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Request;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.data.redis.connection.RedisConnectionFactory;

@Tag("redis")
class LoadCapsTest {
  private static final Duration LONG = Duration.ofMinutes(4);

  @RegisterExtension final Resources resources = new Resources();
  private final String prefix = UUID.randomUUID() + ":";

  @ParameterizedTest
  @EnumSource
  void tenThousandColdKeysAreAllAnsweredByTwentyLoadsAtATime(RedisDeployment topology) {
    List<EngineNode> nodes = fleet(topology, 4);

    int uncapped = mostLoadsAtOnce(nodes, "control", patient(), 400, 21);
    long start = System.nanoTime();
    int capped = mostLoadsAtOnce(nodes, "capped", patient().maxFleetLoads(20), 10_000, 20);
    System.out.printf(
        "%s: at most %d loads at once with the cap, in %d ms; %d without%n",
        topology, capped, (System.nanoTime() - start) / 1_000_000, uncapped);

    assertThat(uncapped).isGreaterThan(20);
    assertThat(capped).isEqualTo(20);
  }

  @ParameterizedTest
  @EnumSource
  void theWholeCapIsUsedAndTheNextLoadStartsWhenAPermitComesBack(RedisDeployment topology) {
    List<EngineNode> nodes = fleet(topology, 2);
    List<Gate> gates = Stream.generate(Gate::new).limit(3).toList();
    List<CacheState> cacheStates =
        nodes.stream().map(node -> node.cache(patient().maxFleetLoads(2))).toList();
    for (int id = 0; id < 2; id++) {
      nodes.get(id).getAsync(cacheStates.get(id), id, gates.get(id));
      gates.get(id).awaitEntered();
    }

    CompletableFuture<Answer> third = nodes.get(1).getAsync(cacheStates.get(1), 2, gates.get(2));
    eventually(() -> queuedInRedis(topology) == 1);
    assertThat(gates.get(2).entered).hasValue(0);

    gates.get(0).open();
    gates.get(2).open();
    assertThat(third.join().value()).isEqualTo("row");
  }

  @Test
  void maxConcurrentLoadsCapsEachNodeByItself() {
    List<EngineNode> nodes = fleet(RedisDeployment.STANDALONE, 2);
    Gate gate = new Gate();
    List<CompletableFuture<Answer>> answers = new ArrayList<>();
    for (EngineNode node : nodes) {
      CacheState cacheState = node.cache(patient().maxConcurrentLoads(3));
      for (int i = 0; i < 10; i++) {
        answers.add(node.getAsync(cacheState, answers.size(), gate));
      }
      eventually(() -> cacheState.queuedLoads() == 7);
    }
    eventually(() -> gate.entered.get() == 6);

    gate.open();
    assertThat(answers).allSatisfy(answer -> assertThat(answer.join().value()).isEqualTo("row"));
  }

  @ParameterizedTest
  @EnumSource
  void aRefreshYieldsToMissesAndItsCallerKeepsTheStaleValue(RedisDeployment topology) {
    List<EngineNode> nodes = fleet(topology, 2);
    PolicyBuilder policy =
        patient().maxFleetLoads(1).ttl(Duration.ofMillis(1)).staleWhileRevalidate(LONG);
    EngineNode busy = nodes.get(0);
    EngineNode other = nodes.get(1);
    CacheState busyCache = busy.cache(policy);
    CacheState otherCache = other.cache(policy);
    storeStale(other, otherCache, 1);
    Gate gate = new Gate();
    CompletableFuture<Answer> running = busy.getAsync(busyCache, 2, gate);
    gate.awaitEntered();
    CompletableFuture<Answer> queued = busy.getAsync(busyCache, 3, gate);

    assertThat(busy.get(busyCache, 1, id -> "new").value()).isEqualTo("old");
    assertThat(other.get(otherCache, 1, id -> "new").value()).isEqualTo("old");

    gate.open();
    assertThat(List.of(running.join().value(), queued.join().value())).containsOnly("row");
    eventually(() -> "new".equals(other.get(otherCache, 1, id -> "new").value()));
  }

  @ParameterizedTest
  @EnumSource
  void aLoaderThatHoldsTheOnlyPermitCanLoadAKeyThatOthersAreQueuedFor(RedisDeployment topology) {
    List<EngineNode> nodes = fleet(topology, 2);
    List<CacheState> cacheStates =
        nodes.stream().map(node -> node.cache(patient().maxFleetLoads(1))).toList();
    AtomicInteger innerLoads = new AtomicInteger();
    LongFunction<String> inner = id -> "inner " + innerLoads.incrementAndGet();
    List<CompletableFuture<Answer>> queued = new ArrayList<>();

    Answer outer =
        nodes
            .get(0)
            .get(
                cacheStates.get(0),
                1,
                id -> {
                  for (int i = 0; i < 2; i++) {
                    EngineNode node = nodes.get(i);
                    CacheState cacheState = cacheStates.get(i);
                    queued.add(
                        CompletableFuture.supplyAsync(
                            () -> node.get(cacheState, 2, inner), node.env::execute));
                    eventually(() -> cacheState.queuedLoads() == 1);
                  }
                  return "outer of " + nodes.get(0).get(cacheStates.get(0), 2, inner).value();
                });

    assertThat(outer.value()).isEqualTo("outer of inner 1");
    assertThat(queued).allSatisfy(answer -> assertThat(answer.join().value()).isEqualTo("inner 1"));
  }

  @ParameterizedTest
  @EnumSource
  void aDeadNodesPermitComesBack(RedisDeployment topology) {
    List<EngineNode> nodes = fleet(topology, 2);
    Gate never = new Gate();
    EngineNode dying = nodes.get(0);
    dying.getAsync(dying.cache(patient().maxFleetLoads(1).lease(Duration.ofSeconds(1))), 1, never);
    never.awaitEntered();

    dying.die();

    EngineNode survivor = nodes.get(1);
    assertThat(survivor.get(survivor.cache(patient().maxFleetLoads(1)), 2, id -> "row").value())
        .isEqualTo("row");
  }

  @ParameterizedTest
  @EnumSource
  void aLoadThatQueuesForLongerThanLoadTimeoutIsNotStuck(RedisDeployment topology) {
    List<EngineNode> nodes = fleet(topology, 2);
    Gate gate = new Gate();
    nodes.get(0).getAsync(nodes.get(0).cache(patient().maxFleetLoads(1)), 1, gate);
    gate.awaitEntered();
    Duration loadTimeout = Duration.ofMillis(100);
    AtomicInteger stuck = new AtomicInteger();
    CacheEvents events =
        new CacheEvents() {
          @Override
          public void loadStuck() {
            stuck.incrementAndGet();
          }
        };
    EngineNode node = nodes.get(1);
    CacheState cacheState =
        node.engine.cacheState(
            new CacheDefinition(
                    EngineNode.CACHE, patient().maxFleetLoads(1).loadTimeout(loadTimeout).build())
                .with(events));
    CompletableFuture<Answer> queued = node.getAsync(cacheState, 2, origin(id -> "row"));
    eventually(() -> queuedInRedis(topology) == 1);

    // Timers fire in order, so the one for a stuck load would have come before this.
    CompletableFuture<Integer> stuckWhileQueued = new CompletableFuture<>();
    node.env.schedule(3 * loadTimeout.toNanos(), () -> stuckWhileQueued.complete(stuck.get()));
    assertThat(stuckWhileQueued.join()).isZero();
    assertThat(node.store.leaseLeft(EngineNode.key(2)).join()).isZero();

    gate.open();
    assertThat(queued.join().value()).isEqualTo("row");
  }

  @ParameterizedTest
  @EnumSource
  void pastMaxWaitACallerGetsTheStaleValueOrAnOverload(RedisDeployment topology) {
    List<EngineNode> nodes = fleet(topology, 2);
    EngineNode node = nodes.get(1);
    CacheState cacheState =
        node.cache(
            patient()
                .maxFleetLoads(1)
                .maxWait(Duration.ofMillis(100))
                .ttl(Duration.ofMillis(1))
                .staleIfError(LONG));
    storeStale(node, cacheState, 1);
    Gate gate = new Gate();
    nodes.get(0).getAsync(nodes.get(0).cache(patient().maxFleetLoads(1)), 3, gate);
    gate.awaitEntered();

    assertThat(node.get(cacheState, 1, id -> "new").value()).isEqualTo("old");
    assertThatThrownBy(() -> node.get(cacheState, 2, id -> "new"))
        .isInstanceOf(StampedeOverloadException.class)
        .hasMessageContainingAll("products", "max-wait");
    eventually(() -> cacheState.queuedLoads() == 0 && queuedInRedis(topology) == 0);
  }

  @Test
  void aRejectedValueIsNotStoredAndTheLastGoodOneIsServed() {
    EngineNode node = fleet(RedisDeployment.STANDALONE, 1).get(0);
    Policy policy = patient().ttl(Duration.ofMillis(1)).staleIfError(LONG).build();
    CacheState cacheState =
        node.engine.cacheState(
            new CacheDefinition(EngineNode.CACHE, policy)
                .withValidator(value -> !value.equals("bad")));
    storeStale(node, cacheState, 1);

    assertThat(node.get(cacheState, 1, id -> "bad").value()).isEqualTo("old");
    assertThatThrownBy(() -> node.get(cacheState, 2, id -> "bad"))
        .hasCauseInstanceOf(StampedeRejectedValueException.class);
    assertThat(node.engine.inspect(EngineNode.key(2)).join().records()).isEmpty();
  }

  /** No load ends before {@code crowd} are running, so a slow machine cannot hide a crowd. */
  private static int mostLoadsAtOnce(
      List<EngineNode> nodes, String cache, PolicyBuilder policy, int keys, int crowd) {
    AtomicInteger running = new AtomicInteger();
    AtomicInteger most = new AtomicInteger();
    AtomicInteger loads = new AtomicInteger();
    Executor after20Ms =
        CompletableFuture.delayedExecutor(20, TimeUnit.MILLISECONDS, Runnable::run);
    CompletableFuture<Void> crowded = new CompletableFuture<>();
    Origin slow =
        (typedKeys, loadStack) -> {
          loads.incrementAndGet();
          if (most.accumulateAndGet(running.incrementAndGet(), Math::max) >= crowd) {
            crowded.complete(null);
          }
          return crowded.thenApplyAsync(
              ready -> {
                running.decrementAndGet();
                return List.of(new Loaded.Value("row " + typedKeys.get(0).key().text()));
              },
              after20Ms);
        };
    List<CompletableFuture<List<Answer>>> answers = new ArrayList<>();
    for (int id = 0; id < keys; id++) {
      Engine engine = nodes.get(id % nodes.size()).engine;
      CacheState cacheState = engine.cacheState(new CacheDefinition(cache, policy.build()));
      TypedKey typedKey =
          new TypedKey(Key.of(cache, Integer.toString(id)), EngineNode.typedKey(id).codec());
      answers.add(engine.getAllAsync(Request.get(cacheState, slow), List.of(typedKey)));
    }
    for (int id = 0; id < keys; id++) {
      assertThat(answers.get(id).join().get(0).value()).isEqualTo("row " + id);
    }
    assertThat(loads).hasValue(keys);
    return most.get();
  }

  private static void storeStale(EngineNode node, CacheState cacheState, long id) {
    node.engine.writes().put(cacheState, EngineNode.typedKey(id), new Loaded.Value("old")).join();
    eventually(
        () ->
            node.engine.inspect(EngineNode.key(id)).join().records().get(0).freshFor().toMillis()
                < -50);
  }

  private long queuedInRedis(RedisDeployment topology) {
    String queue = prefix + "{#products}:queue";
    return topology.primaries().stream()
        .filter(primary -> !primary.list("KEYS", queue).isEmpty())
        .mapToLong(primary -> primary.number("ZCARD", queue))
        .sum();
  }

  private static PolicyBuilder patient() {
    return Policy.builder().lease(EngineNode.PATIENT).loadTimeout(LONG).maxWait(LONG);
  }

  private List<EngineNode> fleet(RedisDeployment topology, int size) {
    RedisConnectionFactory redis = resources.add(topology.connect());
    return Stream.generate(() -> resources.add(EngineNode.on(redis, prefix))).limit(size).toList();
  }

  /** An origin whose loads run until it is opened. */
  private static final class Gate implements Origin {
    final AtomicInteger entered = new AtomicInteger();
    private final CompletableFuture<List<Loaded>> result = new CompletableFuture<>();

    @Override
    public CompletableFuture<List<Loaded>> load(List<TypedKey> typedKeys, LoadStack loadStack) {
      entered.incrementAndGet();
      return result;
    }

    void awaitEntered() {
      eventually(() -> entered.get() > 0);
    }

    void open() {
      result.complete(List.of(new Loaded.Value("row")));
    }
  }
}
