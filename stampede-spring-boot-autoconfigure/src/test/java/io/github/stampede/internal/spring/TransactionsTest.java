package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCache;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.transaction.ConfigurableTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionExecution;
import org.springframework.transaction.TransactionExecutionListener;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.TransactionSystemException;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** The cache around transactions on a real database. */
@Tag("redis")
class TransactionsTest {
  private static Node node;

  private final Accounts accounts = node.bean(Accounts.class);
  private final StampedeCache cache = node.cache(Accounts.CACHE);
  private final String id = accounts.open();

  @BeforeAll
  static void start() {
    node =
        Node.running(Accounts.class, Accounts.Setup.class)
            .with("stampede.defaults.lease=100s", "stampede.defaults.load-timeout=200s")
            .start();
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  @Test
  void aReadBetweenAnEvictionAndItsCommitDoesNotOutliveTheCommit() {
    inTransaction(
        status -> {
          accounts.updateAndEvict(id, 2);
          assertThat(elsewhere(() -> accounts.balance(id))).isOne();
          assertThat(elsewhere(() -> accounts.statement(id))).isOne();
        });

    assertThat(accounts.balance(id)).isEqualTo(2);
    assertThat(accounts.statement(id)).isEqualTo(2);
  }

  @Test
  void aTransactionReadsItsOwnUpdateAndNobodyElseDoes() {
    accounts.balance(id);
    accounts.statement(id);

    inTransaction(
        status -> {
          accounts.updateAndEvict(id, 2);
          assertThat(accounts.balance(id)).isEqualTo(2);
          assertThat(accounts.statement(id)).isEqualTo(2);
          assertThat(elsewhere(() -> accounts.balance(id))).isOne();
          assertThat(elsewhere(() -> accounts.statement(id))).isOne();
        });
  }

  @Test
  void aWaiterNeverGetsWhatARolledBackTransactionLoaded() {
    AtomicReference<CompletableFuture<Integer>> waiter = new AtomicReference<>();

    inTransaction(
        status -> {
          accounts.update(id, 2);
          assertThat(accounts.balance(id)).isEqualTo(2);
          waiter.set(Eventually.elsewhere(() -> accounts.balance(id)));
          Eventually.holds(() -> node.waiters(Accounts.CACHE) == 1);
          status.setRollbackOnly();
        });

    assertThat(Eventually.result(waiter.get())).isOne();
  }

  @Test
  void whatATransactionLoadsIsReusedByItAndStoredOnCommit() {
    inTransaction(
        status -> {
          accounts.balance(id);
          accounts.balance(id);
          assertThat(cachedForOthers()).isNull();
        });

    assertThat(cachedForOthers()).isOne();
    assertThat(accounts.loads()).isOne();
  }

  @Test
  void aPutAppliesOnlyOnCommit() {
    inTransaction(
        status -> {
          accounts.updateAndPut(id, 2);
          cache.putIfAbsent("other " + id, 2);
          status.setRollbackOnly();
        });
    assertThat(cachedForOthers()).isNull();
    assertThat(cache.get("other " + id)).isNull();

    inTransaction(
        status -> {
          accounts.updateAndPut(id, 3);
          assertThat(cachedForOthers()).isNull();
        });
    assertThat(cachedForOthers()).isEqualTo(3);
  }

  @Test
  void aRowFromASnapshotOlderThanItsEvictionIsNotStored() {
    TransactionTemplate repeatable = template(TransactionDefinition.PROPAGATION_REQUIRED);
    repeatable.setIsolationLevel(TransactionDefinition.ISOLATION_REPEATABLE_READ);
    repeatable.setReadOnly(true);
    String untouched = accounts.open();

    repeatable.executeWithoutResult(
        status -> {
          accounts.select(id);
          elsewhere(
              () -> {
                accounts.updateAndEvict(id, 2);
                return 0;
              });
          assertThat(accounts.balance(id)).isOne();
          assertThat(accounts.statement(id)).isOne();
          accounts.balance(untouched);
        });

    assertThat(accounts.balance(id)).isEqualTo(2);
    assertThat(accounts.statement(id)).isEqualTo(2);
    assertThat(cache.get(untouched, Integer.class)).isOne();
  }

  @Test
  void anInnerTransactionEndsByItselfAndTheOuterGoesOn() {
    String other = accounts.open();
    accounts.balance(id);

    inTransaction(
        status -> {
          accounts.updateAndEvict(id, 2);
          template(TransactionDefinition.PROPAGATION_REQUIRES_NEW)
              .executeWithoutResult(inner -> accounts.updateAndPut(other, 5));
          assertThat(cache.get(other, Integer.class)).isEqualTo(5);
          assertThat(cachedForOthers()).isOne();
          assertThat(accounts.balance(id)).isEqualTo(2);
        });

    assertThat(cachedForOthers()).isNull();
  }

  @ParameterizedTest
  @ValueSource(
      ints = {
        TransactionDefinition.PROPAGATION_REQUIRES_NEW,
        TransactionDefinition.PROPAGATION_NOT_SUPPORTED
      })
  void codeThatSuspendsATransactionDoesNotWaitForItsLease(int propagation) {
    int inner =
        elsewhere(
            () ->
                template(TransactionDefinition.PROPAGATION_REQUIRED)
                    .execute(
                        status -> {
                          accounts.update(id, 2);
                          accounts.balance(id);
                          status.setRollbackOnly();
                          return template(propagation).execute(suspended -> accounts.balance(id));
                        }));

    assertThat(inner).isOne();
  }

  @Test
  void aPutThatWasRolledBackToASavepointIsNotStored() {
    inTransaction(
        status ->
            template(TransactionDefinition.PROPAGATION_NESTED)
                .executeWithoutResult(
                    nested -> {
                      accounts.updateAndPut(id, 2);
                      nested.setRollbackOnly();
                    }));

    assertThat(accounts.balance(id)).isOne();
  }

  @Test
  void whenTheOutcomeIsUnknownAPutEvicts() {
    accounts.balance(id);

    assertThatThrownBy(
            () ->
                new TransactionTemplate(new LosingCommits())
                    .executeWithoutResult(status -> cache.put(id, 2)))
        .isInstanceOf(TransactionSystemException.class);

    assertThat(cachedForOthers()).isNull();
  }

  @Test
  void callbacksAfterTheCommitSeeItsEvictionsAndWriteAtOnce() {
    accounts.balance(id);
    List<Integer> seen = new ArrayList<>();

    inTransaction(
        status -> {
          TransactionSynchronizationManager.registerSynchronization(
              new TransactionSynchronization() {
                @Override
                public void afterCommit() {
                  seen.add(accounts.balance(id));
                  seen.add(cachedForOthers());
                  cache.put(id, 3);
                  seen.add(cachedForOthers());
                }

                @Override
                public void afterCompletion(int outcome) {
                  cache.evict(id);
                  seen.add(cachedForOthers());
                }
              });
          accounts.updateAndEvict(id, 2);
        });

    assertThat(seen).containsExactly(2, null, 3, null);
    assertThat(TransactionSynchronizationManager.getResourceMap()).isEmpty();
  }

  static Stream<BiConsumer<Cache, String>> immediateEvictions() {
    return Stream.of(Cache::evictIfPresent, (cache, id) -> cache.invalidate());
  }

  @ParameterizedTest
  @MethodSource("immediateEvictions")
  void anImmediateEvictionActsAtOnceAndAgainAtTheEnd(BiConsumer<Cache, String> eviction) {
    cache.put(id, 0);

    inTransaction(
        status -> {
          accounts.update(id, 2);
          eviction.accept(cache, id);
          assertThat(elsewhere(() -> accounts.balance(id))).isOne();
        });

    assertThat(accounts.balance(id)).isEqualTo(2);
  }

  @Test
  void aHitOpensNoTransaction() {
    accounts.balance(id);
    AtomicInteger begun = new AtomicInteger();
    TransactionExecutionListener counter =
        new TransactionExecutionListener() {
          @Override
          public void beforeBegin(TransactionExecution transaction) {
            begun.incrementAndGet();
          }
        };
    node.bean(ConfigurableTransactionManager.class).addListener(counter);

    accounts.balance(id);
    assertThat(begun).hasValue(0);
    accounts.balance(accounts.open());
    assertThat(begun).hasValue(1);
  }

  @Test
  void aHerdInTransactionsDoesNotStarveALeaderThatNeedsTheirConnections() {
    try (Node small =
        Node.running(Accounts.class, Accounts.Setup.class)
            .with(
                "pool.size=2",
                "stampede.defaults.lease=300ms",
                "stampede.defaults.load-timeout=200s")
            .start()) {
      Accounts crowded = small.bean(Accounts.class);
      String key = crowded.open();
      TransactionTemplate template =
          new TransactionTemplate(small.bean(PlatformTransactionManager.class));
      CompletableFuture<Void> leading = new CompletableFuture<>();
      CountDownLatch poolTaken = new CountDownLatch(2);
      CompletableFuture<Integer> leader =
          Eventually.elsewhere(
              () ->
                  small
                      .cache(Accounts.CACHE)
                      .get(
                          key,
                          int.class,
                          () -> {
                            leading.complete(null);
                            poolTaken.await();
                            return crowded.select(key);
                          }));
      Eventually.result(leading);

      List<CompletableFuture<Integer>> herd =
          Stream.generate(
                  () ->
                      Eventually.<Integer>elsewhere(
                          () ->
                              template.execute(
                                  status -> {
                                    poolTaken.countDown();
                                    return crowded.balance(key);
                                  })))
              .limit(30)
              .toList();

      assertThat(herd).map(Eventually::result).containsOnly(1);
      assertThat(Eventually.result(leader)).isOne();
      assertThat(crowded.loads()).isBetween(1, 4);
    }
  }

  private Integer cachedForOthers() {
    return elsewhere(() -> cache.get(id, Integer.class));
  }

  private static Integer elsewhere(Supplier<Integer> read) {
    return Eventually.result(Eventually.elsewhere(read));
  }

  private static void inTransaction(Consumer<TransactionStatus> work) {
    template(TransactionDefinition.PROPAGATION_REQUIRED).executeWithoutResult(work);
  }

  private static TransactionTemplate template(int propagation) {
    TransactionTemplate template =
        new TransactionTemplate(node.bean(PlatformTransactionManager.class));
    template.setPropagationBehavior(propagation);
    return template;
  }

  /** Never hears whether a commit went through. */
  private static final class LosingCommits extends NoDatabaseTransactions {
    private static final long serialVersionUID = 1L;

    @Override
    protected void doCommit(DefaultTransactionStatus status) {
      throw new TransactionSystemException("The connection broke");
    }
  }
}
