package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.doReturn;
import static org.mockito.Mockito.reset;
import static org.mockito.Mockito.spy;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** Writes that a node takes while it cannot reach the store. */
class UnreachableStoreTest {
  private final ManualEnvironment time = new ManualEnvironment();
  private final MemoryStore server = new MemoryStore(time, Duration.ofSeconds(30));
  private final Store store = spy(new MemoryStore(server));
  private final TestNode node =
      TestNode.start(store, time, new CacheDefinition(TestNode.CACHE, Policy.builder().build()));
  private final TestNode other =
      TestNode.start(
          new MemoryStore(server),
          time,
          new CacheDefinition(TestNode.CACHE, Policy.builder().build()));

  @Test
  void onlyTheFirstPutIfAbsentOnANodeWins() {
    cutOff();

    Answer first = putIfAbsent("first");
    Answer second = putIfAbsent("second");

    assertThat(first.isPresent()).isFalse();
    assertThat(first.storeFailure()).isNotNull();
    assertThat(second.value()).isEqualTo("first");
    assertThat(node.peek("key").value()).isEqualTo("first");
  }

  @Test
  void putIfAbsentNeverEvictsTheValueThatWasThere() {
    other.put("key", "there");
    cutOff();

    putIfAbsent("mine");
    reset(store);
    time.pass(Duration.ofSeconds(5));

    assertThat(other.peek("key").value()).isEqualTo("there");
  }

  @Test
  void tagEvictionsPastTheLimitReachCachesThatThisNodeNeverOpened() {
    CacheState reviews =
        other.engine().cacheState(new CacheDefinition("reviews", Policy.builder().build()));
    TypedKey review = new TypedKey(Key.of("reviews", "1"), TextCodec.TEXT, List.of("shop:0"));
    other.engine().get(Request.get(reviews, TestNode.origin(() -> "old")), review);
    other.put("untagged", "value");
    cutOff();

    for (int i = 0; i < 10_100; i++) {
      node.engine().writes().evictTag("shop:" + i);
    }
    assertThat(node.engine().backlog()).isLessThan(10_000);
    reset(store);
    time.pass(Duration.ofSeconds(5));

    assertThat(node.engine().backlog()).isZero();
    assertThat(other.engine().get(Request.peek(reviews, null), review).isPresent()).isFalse();
    assertThat(other.peek("untagged").value()).isEqualTo("value");
  }

  private void cutOff() {
    CompletableFuture<?> failed = CompletableFuture.failedFuture(new StoreException("down", null));
    doReturn(true).when(store).isDown(any());
    doReturn(failed).when(store).get(any());
    doReturn(failed).when(store).put(any(), any(), any());
    doReturn(failed).when(store).evict(any());
    doReturn(failed).when(store).evictTag(any());
  }

  private Answer putIfAbsent(String value) {
    CompletableFuture<Answer> answer =
        node.engine()
            .writes()
            .putIfAbsent(node.cacheState(), TestNode.typedKey("key"), new Loaded.Value(value));
    time.pass(Duration.ofMillis(1));
    return answer.getNow(null);
  }

  @Test
  void aPutIfAbsentThatWasSentButNotAcknowledgedCannotOutliveAnEviction() {
    AtomicReference<Runnable> onItsWay = new AtomicReference<>();
    doAnswer(
            put -> {
              onItsWay.set(
                  () -> server.put(put.getArgument(0), put.getArgument(1), put.getArgument(2)));
              return CompletableFuture.failedFuture(new StoreException("timed out", null));
            })
        .when(store)
        .put(any(), any(), any());
    doReturn(Duration.ofMillis(250)).when(store).timeout();
    putIfAbsent("late");
    other.evict("key");
    onItsWay.get().run();

    time.pass(Duration.ofSeconds(1));

    assertThat(other.peek("key").isPresent()).isFalse();
  }

  @Test
  void theReplayStaysWithinItsLimitAfterWidening() {
    cutOff();
    for (int i = 0; i < 9_000; i++) {
      node.engine().writes().evictTag("shop:" + i);
    }
    doReturn(CompletableFuture.failedFuture(new StoreException("down", null)))
        .when(store)
        .clear(any());
    for (int i = 0; i < 1_001; i++) {
      node.evict("key " + i);
    }
    for (int i = 9_000; i < 11_000; i++) {
      node.engine().writes().evictTag("shop:" + i);
    }

    assertThat(node.engine().backlog()).isLessThanOrEqualTo(10_001);
  }
}
