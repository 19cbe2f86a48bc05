package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.doReturn;
import static org.mockito.Mockito.spy;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Corners in which a call could be kept from ending, or a value from expiring. */
class ProgressTest {
  private final ManualEnvironment time = new ManualEnvironment();
  private final Store store = spy(new MemoryStore(time, Duration.ofSeconds(30)));

  @Test
  void aReaderIsNotKeptBusyReadingForThoseWhoArriveBehindIt() {
    TestNode node = node(Policy.builder());
    node.put("key", "value");
    List<CompletableFuture<Answer>> behind = new ArrayList<>();
    doAnswer(
            read -> {
              if (behind.size() < 100) {
                behind.add(node.ask("key", TestNode.origin(() -> "loaded")));
              }
              return read.callRealMethod();
            })
        .when(store)
        .get(any());

    assertThat(node.peek("key").value()).isEqualTo("value");

    assertThat(behind).hasSize(1);
    time.pass(Duration.ofMillis(1));
    assertThat(behind).hasSize(100).allMatch(call -> call.isDone() && call.join().isPresent());
  }

  @Test
  void aRefreshDoesNotStayInLineBehindALoadThatTheFleetHasNoRoomFor() {
    TestNode node =
        node(
            Policy.builder()
                .ttl(Duration.ofSeconds(1))
                .staleWhileRevalidate(Duration.ofMinutes(5))
                .maxFleetLoads(2));
    node.put("stale", "old");
    time.pass(Duration.ofSeconds(2));
    CompletableFuture<Boolean> permit = new CompletableFuture<>();
    doReturn(permit).when(store).takePermit(any(), any());
    node.ask("missing", TestNode.origin(() -> "loaded"));

    CompletableFuture<Answer> refresher = node.ask("stale", TestNode.origin(() -> "new"));
    permit.complete(false);
    time.pass(store.timeout().plusMillis(1));

    assertThat(refresher).isCompletedWithValueMatching(answer -> "old".equals(answer.value()));
  }

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aCutOffTransactionLoadsForItselfWhenAllThatIsHeldHasATagThatItEvicted() {
    Policy.Local tier = new Policy.Local(Policy.Local.Mode.ALL, 10, 0, Duration.ofHours(1), false);
    TestNode node = node(Policy.builder().local(tier));
    node.answer(TestNode.typedKey("key", "shop"), TestNode.origin(() -> "old"));
    node.peek("key");
    doReturn(true).when(store).isDown(any());
    CacheTransaction transaction =
        node.engine().transaction(time.nanos(), CacheTransaction.Access.READ_ONLY);
    transaction.evictTag("shop");

    Answer answer =
        node.engine()
            .get(
                new Request(
                    node.cacheState(),
                    node.cacheState().policy(),
                    Request.Kind.GET,
                    TestNode.origin(() -> "new"),
                    transaction,
                    LoadStack.NONE),
                TestNode.typedKey("key"));

    assertThat(answer.value()).isEqualTo("new");
  }

  @Test
  void aTransactionReusesWhatItLoadedWhileCutOffOnlyForTheFallbackTtl() {
    TestNode node = node(Policy.builder().beta(0));
    doReturn(true).when(store).isDown(any());
    CacheTransaction transaction =
        node.engine().transaction(time.nanos(), CacheTransaction.Access.READ_WRITE);
    Iterator<String> values = List.of("first", "second").iterator();
    Request request =
        new Request(
            node.cacheState(),
            node.cacheState().policy(),
            Request.Kind.GET,
            TestNode.origin(values::next),
            transaction,
            LoadStack.NONE);
    node.engine().get(request, TestNode.typedKey("key"));

    Answer soon = node.engine().get(request, TestNode.typedKey("key"));
    time.pass(Duration.ofSeconds(6));
    Answer later = node.engine().get(request, TestNode.typedKey("key"));

    assertThat(soon.value()).isEqualTo("first");
    assertThat(soon.storeFailure()).isNotNull();
    assertThat(later.value()).isEqualTo("second");
  }

  private TestNode node(PolicyBuilder policy) {
    return TestNode.start(store, time, new CacheDefinition(TestNode.CACHE, policy.build()));
  }
}
