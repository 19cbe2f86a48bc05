package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.write.CacheTransaction;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A transaction that goes on after its load holds nobody up, and does not load again and again. */
class LongTransactionTest {
  private static final Duration LOAD = Duration.ofMillis(200);

  private final ManualEnvironment time = new ManualEnvironment();
  private final TestNode node = time.node(Policy.builder());
  private final TestNode other = time.node(Policy.builder());
  private final AtomicInteger loads = new AtomicInteger();
  private final Origin origin = time.taking(LOAD, () -> "load " + loads.incrementAndGet());

  @Test
  void readersOnAnyNodeWaitAboutOneLoadForACommitAndThenLoadOnce() {
    readIn(begin(CacheTransaction.Access.READ_WRITE));

    List<CompletableFuture<Answer>> readers =
        List.of(node.ask("key", origin), other.ask("key", origin), other.ask("key", origin));
    time.pass(LOAD.multipliedBy(2).plusMillis(10));

    assertThat(readers).allSatisfy(reader -> assertThat(reader).isCompleted());
    assertThat(readers).allSatisfy(reader -> assertThat(reader.join().value()).isEqualTo("load 2"));
  }

  @Test
  void aReaderThatComesLaterDoesNotWaitForTheCommit() {
    CacheTransaction transaction = begin(CacheTransaction.Access.READ_WRITE);
    readIn(transaction);
    time.pass(LOAD.plusMillis(10));

    CompletableFuture<Answer> reader = other.ask("key", origin);
    time.pass(LOAD.plusMillis(10));

    assertThat(reader).isCompleted();
    assertThat(readIn(transaction)).as("what its own writes give").isEqualTo("load 3");
  }

  @Test
  void aPromptCommitServesItsWaiters() {
    CacheTransaction transaction = begin(CacheTransaction.Access.READ_WRITE);
    CompletableFuture<List<Answer>> leader = askIn(transaction);
    time.pass(LOAD.dividedBy(2));
    List<CompletableFuture<Answer>> readers =
        List.of(node.ask("key", origin), other.ask("key", origin));
    time.pass(LOAD);
    assertThat(leader).isCompleted();
    assertThat(readers).noneMatch(CompletableFuture::isDone);

    transaction.commit();
    time.pass(Duration.ofMillis(1));

    assertThat(readers)
        .allSatisfy(reader -> assertThat(reader.getNow(null).value()).isEqualTo("load 1"));
  }

  @Test
  void aLateCommitStillStoresWhatNobodyElseLoaded() {
    CacheTransaction transaction = begin(CacheTransaction.Access.READ_WRITE);
    readIn(transaction);
    time.pass(Duration.ofSeconds(10));

    transaction.commit();

    assertThat(other.peek("key").value()).isEqualTo("load 1");
  }

  @ParameterizedTest
  @EnumSource
  void anOldTransactionLoadsAKeyOnceAndStoresNothing(CacheTransaction.Access access) {
    CacheTransaction transaction = begin(access);
    time.pass(Duration.ofSeconds(31));

    for (int i = 0; i < 50; i++) {
      assertThat(readIn(transaction)).isEqualTo("load 1");
    }
    transaction.commit();

    assertThat(other.peek("key").isPresent()).isFalse();
  }

  @Test
  void anOldTransactionLoadsAgainAfterAnEvictionOrARollbackToASavepoint() {
    CacheTransaction transaction = begin(CacheTransaction.Access.READ_WRITE);
    time.pass(Duration.ofSeconds(31));
    readIn(transaction);

    other.evict("key");
    assertThat(readIn(transaction)).isEqualTo("load 2");
    assertThat(readIn(transaction)).isEqualTo("load 2");
    transaction.markUncertain();
    assertThat(readIn(transaction)).isEqualTo("load 3");
  }

  private CacheTransaction begin(CacheTransaction.Access access) {
    time.pass(Duration.ofMillis(1));
    return node.engine().transaction(time.nanos(), access);
  }

  private CompletableFuture<List<Answer>> askIn(CacheTransaction transaction) {
    return node.engine()
        .getAllAsync(
            new Request(
                node.cacheState(),
                node.cacheState().policy(),
                Request.Kind.GET,
                origin,
                transaction,
                LoadStack.NONE),
            List.of(TestNode.typedKey("key")));
  }

  private Object readIn(CacheTransaction transaction) {
    CompletableFuture<List<Answer>> answers = askIn(transaction);
    time.pass(LOAD.plusMillis(1));
    return answers.getNow(null).get(0).value();
  }
}
