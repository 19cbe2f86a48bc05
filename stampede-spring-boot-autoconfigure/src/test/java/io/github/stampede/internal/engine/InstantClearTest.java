package io.github.stampede.internal.engine;

import static io.github.stampede.internal.engine.EngineFleet.eventually;
import static io.github.stampede.internal.engine.EngineFleet.result;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.engine.write.WritePath;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TcpProxy.Direction;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("redis")
class InstantClearTest {
  @AutoClose private final EngineFleet fleet = new EngineFleet();

  private static PolicyBuilder instant() {
    return Policy.builder().clear(Policy.Clear.INSTANT);
  }

  @Test
  void itCoversLoadsAndPutsWithoutAScan() {
    try (RedisProcess server = RedisProcess.start()) {
      List<TestNode> nodes = fleet.nodes(2, instant(), server);
      TestNode one = nodes.get(0);
      TestNode other = nodes.get(1);
      one.get("loaded", () -> "old");
      one.put("put", "old");
      assertThat(putIfAbsent(one, "absent", "old").isPresent()).isFalse();
      List<String> keys = List.of("loaded", "put", "absent");
      assertThat(keys).allMatch(key -> "old".equals(other.peek(key).value()));
      assertThat(one.inspect("put").records().get(0).tags()).isEmpty();

      assertThat(one.clear()).isEqualTo(new WriteResult(true, null));

      assertThat(keys).noneMatch(key -> other.peek(key).isPresent());
      assertThat(putIfAbsent(other, "put", "new").isPresent()).isFalse();
      assertThat(one.peek("put").value()).isEqualTo("new");
      assertThat(one.peek("loaded").isPresent()).isFalse();
      assertThat(server.commandCount("scan")).isZero();
    }
  }

  @Test
  void aLoadThatWasInFlightIsNotServed() {
    List<TestNode> nodes = fleet.nodes(2, instant());
    HeldLoader held = new HeldLoader("old");
    CompletableFuture<Object> doomed = fleet.call(() -> nodes.get(0).get("key", held));
    held.awaitRuns(1);

    nodes.get(1).clear();
    held.release();

    assertThat(result(doomed)).isEqualTo("old");
    assertThat(nodes.get(1).get("key", () -> "new")).isEqualTo("new");
    assertThat(nodes.get(0).get("key", () -> "again")).isEqualTo("new");
  }

  @Test
  void aTransactionThatBeganBeforeItStoresNothing() {
    List<TestNode> nodes = fleet.nodes(2, instant());
    TestNode node = nodes.get(0);
    long began = node.engine().environment().nanos();
    CacheTransaction transaction =
        node.engine().transaction(began, CacheTransaction.Access.READ_ONLY);

    nodes.get(1).clear();
    node.engine()
        .get(
            new Request(
                node.cacheState(),
                node.cacheState().policy(),
                Request.Kind.GET,
                TestNode.origin(() -> "old"),
                transaction,
                LoadStack.NONE),
            TestNode.typedKey("key"));
    transaction.commit().join();

    assertThat(nodes.get(1).peek("key").isPresent()).isFalse();
  }

  @Test
  void itEndsLocalCopiesOnOtherNodes() {
    Policy.Local local = new Policy.Local(Policy.Local.Mode.ALL, 10, 0, Duration.ofHours(1), false);
    List<TestNode> nodes = fleet.nodes(2, instant().local(local));
    nodes.get(0).put("key", "old");
    eventually(() -> assertThat(nodes.get(1).peek("key").source()).isEqualTo(Answer.Source.LOCAL));

    nodes.get(0).clear();

    eventually(() -> assertThat(nodes.get(1).peek("key").isPresent()).isFalse());
  }

  @Test
  void itReachesOneTenant() {
    TestNode node = fleet.node(instant());
    TypedKey ofTenant =
        new TypedKey(Key.of(TenantScope.of(TestNode.CACHE, "acme"), "key"), TextCodec.TEXT);
    node.answer(ofTenant, TestNode.origin(() -> "old"));
    node.put("key", "stays");

    node.engine().writes().clear(ofTenant.key().cache()).join();

    assertThat(node.answer(ofTenant, TestNode.origin(() -> "new")).value()).isEqualTo("new");
    assertThat(node.peek("key").value()).isEqualTo("stays");
  }

  @Test
  void itWorksBesideANodeThatSweeps() {
    TestNode node = fleet.node(instant());
    TestNode sweeping = fleet.node(Policy.builder());
    sweeping.put("key", "without a token");
    assertThat(node.get("key", () -> "reloaded")).isEqualTo("reloaded");
    assertThat(sweeping.peek("key").value()).isEqualTo("reloaded");

    node.clear();
    assertThat(sweeping.peek("key").isPresent()).isFalse();

    node.put("key", "value");
    sweeping.clear();
    assertThat(node.peek("key").isPresent()).isFalse();
  }

  @Test
  void anEntryWithoutATtlDoesNotStayForGood() {
    TestNode node = fleet.node(instant().ttl(Duration.ZERO));
    node.put("put", "value");
    node.get("loaded", () -> "value");

    for (String key : List.of("put", "loaded")) {
      assertThat(TestRedis.shared().number("TTL", fleet.prefix() + "{products:" + key + "}"))
          .isBetween(Duration.ofDays(29).toSeconds(), Duration.ofDays(30).toSeconds());
    }
  }

  @Test
  void writesThatAreNotWaitedForKeepTheirOrder() {
    try (TcpProxy proxy = TcpProxy.start(TestRedis.shared())) {
      TestNode node = fleet.node(instant(), proxy.host(), proxy.port());
      WritePath writes = node.engine().writes();
      node.put("warm-up", "value");
      node.evict("warm-up");
      List<CompletableFuture<WriteResult>> sent = new ArrayList<>();

      proxy.hold(Direction.REPLIES);
      sent.add(put(node, "evicted", "old"));
      for (int i = 0; i < 5000; i++) {
        sent.add(writes.evict(node.cacheState(), TestNode.key("evicted")));
      }
      sent.add(put(node, "put again", "old"));
      sent.add(writes.evict(node.cacheState(), TestNode.key("put again")));
      sent.add(put(node, "put again", "new"));
      proxy.release(Direction.REPLIES);

      assertThat(sent).allMatch(write -> result(write).storeFailure() == null);
      assertThat(node.peek("evicted").isPresent()).isFalse();
      assertThat(node.peek("put again").value()).isEqualTo("new");
    }
  }

  /** On a new server the put's first script is refused as unknown, and sent again. */
  @Test
  void aTagsEvictionDoesNotOvertakeAPutThatIsNotWaitedFor() {
    try (RedisProcess server = RedisProcess.start();
        TcpProxy proxy = TcpProxy.start(server)) {
      TestNode node = fleet.node(instant(), proxy.host(), proxy.port());
      WritePath writes = node.engine().writes();
      node.evict("warm-up");

      proxy.hold(Direction.REPLIES);
      CompletableFuture<WriteResult> put =
          writes.put(node.cacheState(), TestNode.typedKey("key", "tag"), new Loaded.Value("old"));
      CompletableFuture<WriteResult> eviction = writes.evictTag("tag");
      proxy.release(Direction.REPLIES);

      assertThat(List.of(put, eviction)).allMatch(write -> result(write).storeFailure() == null);
      assertThat(node.peek("key").isPresent()).isFalse();
    }
  }

  @Test
  void aCacheThatIsSweptRarelyNeedsNoAdvice() {
    ClearRate rare = new ClearRate("rare");
    for (int i = 0; i < 100; i++) {
      rare.swept(Duration.ofSeconds(7).toNanos() * i);
    }
    assertThat(rare.isHigh()).isFalse();
  }

  private static CompletableFuture<WriteResult> put(TestNode node, String key, String value) {
    return node.engine()
        .writes()
        .put(node.cacheState(), TestNode.typedKey(key), new Loaded.Value(value));
  }

  private static Answer putIfAbsent(TestNode node, String key, String value) {
    return node.engine()
        .writes()
        .putIfAbsent(node.cacheState(), TestNode.typedKey(key), new Loaded.Value(value))
        .join();
  }
}
