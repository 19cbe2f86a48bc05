package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.dependency.DatabaseTag;
import io.github.stampede.internal.dependency.Dependencies;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An eviction wins against a load that has yet to learn the tag. */
class LearntTagRacesTest {
  private static final Duration LOAD = Duration.ofMillis(200);
  private static final Duration MOMENT = Duration.ofMillis(10);

  private final ManualEnvironment time = new ManualEnvironment();
  private final AtomicInteger loads = new AtomicInteger();
  private final Origin origin = tagged(time.taking(LOAD, () -> "load " + loads.incrementAndGet()));

  @Test
  void aCallerThatJoinsAfterTheEvictionDoesNotTakeTheResult() {
    TestNode node = time.node(Policy.builder());
    CompletableFuture<Answer> leader = node.ask("key", origin);
    time.pass(MOMENT);
    time.node(Policy.builder()).engine().writes().evictTag("shop");
    time.pass(MOMENT);

    CompletableFuture<Answer> late = node.ask("key", origin);
    time.pass(LOAD.multipliedBy(3));

    assertThat(leader.getNow(null).value()).isEqualTo("load 1");
    assertThat(late.getNow(null).value()).isEqualTo("load 2");
    assertThat(node.peek("key").value()).isEqualTo("load 2");
  }

  @Test
  void aLoadThatOutlastsTheMemoryOfEvictionsIsStoredOnceItsTagsAreExpected() {
    TestNode node = time.node(Policy.builder().loadTimeout(Duration.ofMinutes(2)));
    Origin slow = tagged(time.taking(Duration.ofSeconds(40), () -> "slow"));
    for (boolean expected : List.of(false, true)) {
      node.ask("key", slow);
      time.pass(Duration.ofSeconds(41));
      assertThat(node.peek("key").isPresent()).isEqualTo(expected);
    }
  }

  @Test
  void aCallerThatJoinsAfterTheWriteDoesNotTakeTheFailure() {
    TestNode node = time.node(Policy.builder().invalidation(Policy.Invalidation.AUTO));
    CompletableFuture<List<Loaded>> query = new CompletableFuture<>();
    time.pass(MOMENT);
    node.ask(
        "key",
        (typedKeys, loadStack) -> {
          Dependencies.current().add("row");
          return query;
        });
    time.pass(MOMENT);
    node.engine().writes().evictTag(DatabaseTag.of("row"));
    time.pass(MOMENT);
    CompletableFuture<Answer> late = node.ask("key", origin);
    time.pass(MOMENT);

    query.completeExceptionally(new IllegalStateException("No such row"));
    time.pass(LOAD.multipliedBy(2));

    assertThat(late.getNow(null).value()).isEqualTo("load 1");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFailureIsSharedUnlessAnotherNodeWroteItsRow(boolean written) {
    CacheDefinition auto =
        new CacheDefinition(
            TestNode.CACHE, Policy.builder().invalidation(Policy.Invalidation.AUTO).build());
    MemoryStore store = new MemoryStore(time, Duration.ofSeconds(30));
    TestNode node = TestNode.start(store, time, auto);
    TestNode writer = TestNode.start(new MemoryStore(store), time, auto);
    store.close(); // Ends only its notices: on Redis, a node without a local tier hears none.
    CompletableFuture<List<Loaded>> query = new CompletableFuture<>();
    time.pass(MOMENT);
    CompletableFuture<Answer> leader =
        node.ask(
            "key",
            (typedKeys, loadStack) -> {
              Dependencies.current().add("row");
              return query;
            });
    time.pass(MOMENT);
    writer.engine().writes().evictTag(DatabaseTag.of(written ? "row" : "another"));
    time.pass(MOMENT);
    CompletableFuture<Answer> late = node.ask("key", origin);
    time.pass(MOMENT);

    query.completeExceptionally(new IllegalStateException("No such row"));
    time.pass(LOAD.multipliedBy(2));

    assertThat(leader).isCompletedExceptionally();
    assertThat(late).isDone();
    assertThat(late.isCompletedExceptionally()).isEqualTo(!written);
    assertThat(loads).hasValue(written ? 1 : 0);
  }

  @Test
  void aJoinedNestedCallPassesItsTagsUp() {
    TestNode node = time.node(Policy.builder());
    node.ask("inner", origin);
    time.pass(MOMENT);
    node.ask(
        "outer",
        (typedKeys, loadStack) ->
            node.ask("inner", origin).thenApply(inner -> List.of(new Loaded.Value(inner.value()))));
    time.pass(LOAD.multipliedBy(2));
    assertThat(node.peek("outer").value()).isEqualTo("load 1");

    node.engine().writes().evictTag("shop");

    assertThat(node.peek("outer").isPresent()).isFalse();
  }

  @Test
  void aTransactionThatEvictedTheTagDoesNotTakeAnothersResult() {
    TestNode node = time.node(Policy.builder());
    CacheTransaction transaction =
        node.engine().transaction(time.nanos(), CacheTransaction.Access.READ_WRITE);
    transaction.evictTag("shop");
    node.ask("key", origin);
    time.pass(MOMENT);

    CompletableFuture<List<Answer>> own =
        node.engine()
            .getAllAsync(
                new Request(
                    node.cacheState(),
                    node.cacheState().policy(),
                    Request.Kind.GET,
                    origin,
                    transaction,
                    LoadStack.NONE),
                List.of(TestNode.typedKey("key")));
    time.pass(LOAD.multipliedBy(3));

    assertThat(own.getNow(null).get(0).value()).isEqualTo("load 2");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aTransactionsPutCountsUnlessItsTagWasEvictedMeanwhile(boolean evicted) {
    TestNode node = time.node(Policy.builder());
    time.pass(MOMENT);
    CacheTransaction transaction =
        node.engine().transaction(time.nanos(), CacheTransaction.Access.READ_WRITE);
    transaction.put(node.cacheState(), TestNode.typedKey("key", "shop"), new Loaded.Value("put"));
    time.pass(MOMENT);
    node.engine().writes().evictTag(evicted ? "shop" : "another");
    time.pass(MOMENT);

    transaction.commit().join();

    assertThat(node.peek("key").isPresent()).isEqualTo(!evicted);
  }

  @Test
  void aStaleNestedValueKeepsAnAutoLoadUnstored() {
    TestNode node =
        time.node(
            Policy.builder()
                .invalidation(Policy.Invalidation.AUTO)
                .ttl(Duration.ofSeconds(1))
                .staleIfError(Duration.ofMinutes(1)));
    TypedKey inner =
        TestNode.typedKey("inner", TagMark.DATABASE.addTo(List.of(), TestNode.key("inner")).get(0));
    node.answer(inner, TestNode.origin(() -> "old"));
    Origin down =
        (typedKeys, loadStack) -> CompletableFuture.failedFuture(new IllegalStateException());
    node.get("while fresh", () -> node.answer(inner, down).value());
    assertThat(node.peek("while fresh").isPresent()).isTrue();
    time.pass(Duration.ofSeconds(2));

    assertThat(node.get("outer", () -> node.answer(inner, down).value())).isEqualTo("old");

    assertThat(node.peek("outer").isPresent()).isFalse();
  }

  @Test
  @Tag("redis")
  void aHitIsOneCommandOnceTheNodeKnowsTheKeysTags() {
    try (RedisProcess redis = RedisProcess.start();
        EngineFleet fleet = new EngineFleet()) {
      List<TestNode> nodes = fleet.nodes(2, Policy.builder().beta(0), redis);
      Origin quick = tagged(TestNode.origin(() -> "value"));
      nodes.get(0).answer(TestNode.typedKey("key"), quick);
      IntFunction<Long> readsOfAHitOn =
          node -> {
            long before = redis.commandCount("get") + redis.commandCount("mget");
            assertThat(nodes.get(node).answer(TestNode.typedKey("key"), quick).source())
                .isEqualTo(Answer.Source.STORE);
            return redis.commandCount("get") + redis.commandCount("mget") - before;
          };

      assertThat(readsOfAHitOn.apply(0)).as("the node that loaded").isEqualTo(1);
      assertThat(readsOfAHitOn.apply(1)).as("another node's first").isEqualTo(2);
      assertThat(readsOfAHitOn.apply(1)).as("its second").isEqualTo(1);
    }
  }

  private static Origin tagged(Origin plain) {
    return (typedKeys, loadStack) ->
        plain
            .load(typedKeys, loadStack)
            .thenApply(
                results ->
                    List.of(
                        new Loaded.Value(results.get(0).value())
                            .withTags(List.of("shop", "owner"))));
  }
}
