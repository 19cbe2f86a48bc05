package io.github.stampede.internal.engine;

import static io.github.stampede.internal.engine.EngineFleet.eventually;
import static io.github.stampede.internal.engine.EngineFleet.result;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TcpProxy.Direction;
import io.github.stampede.testbed.TestRedis;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("redis")
class TransactionEvictionsTest {
  @AutoClose private final EngineFleet fleet = new EngineFleet();

  @Test
  void keysTagsAndInstantClearsAllReachRedisBeforeAnyReply() {
    try (TcpProxy proxy = TcpProxy.start(TestRedis.shared())) {
      TestNode node = fleet.node(Policy.builder(), proxy.host(), proxy.port());
      CacheState instant =
          node.engine()
              .cacheState(
                  new CacheDefinition(
                      "instant", Policy.builder().clear(Policy.Clear.INSTANT).build()));
      node.evict("so that Redis has the script");
      node.answer(TestNode.typedKey("0", "shop"), TestNode.origin(() -> "value"));
      node.engine()
          .writes()
          .put(instant, new TypedKey(Key.of("instant", "key"), TextCodec.TEXT), value())
          .join();
      CacheTransaction transaction = begin(node);
      for (int i = 0; i < 100; i++) {
        node.put("key" + i, "value");
        transaction.evict(node.cacheState(), TestNode.key("key" + i));
      }
      transaction.evictTag("shop");
      transaction.clear("instant");
      assertThat(count("{@*}:t")).isEqualTo(2);
      assertThat(count("{products:key*}")).isEqualTo(100);

      proxy.hold(Direction.REPLIES);
      CompletableFuture<WriteResult> committed = transaction.commit();

      eventually(() -> assertThat(count("{@*}:t") + count("{products:key*}")).isZero());
      proxy.release(Direction.REPLIES);
      assertThat(result(committed).storeFailure()).isNull();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aPutOutlivesTheClearBeforeIt(Policy.Clear way) {
    TestNode node = fleet.node(Policy.builder().clear(way));
    node.put("old", "value");
    CacheTransaction transaction = begin(node);
    transaction.clear(TestNode.CACHE);
    transaction.put(node.cacheState(), TestNode.typedKey("new"), value());

    result(transaction.commit());

    assertThat(node.peek("old").isPresent()).isFalse();
    assertThat(node.peek("new").isPresent()).isTrue();
  }

  private int count(String pattern) {
    return TestRedis.shared().list("KEYS", fleet.prefix() + pattern).size();
  }

  private static Loaded.Value value() {
    return new Loaded.Value("value");
  }

  private static CacheTransaction begin(TestNode node) {
    return node.engine()
        .transaction(node.engine().environment().nanos(), CacheTransaction.Access.READ_WRITE);
  }
}
