package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.reactive.AbstractReactiveTransactionManager;
import org.springframework.transaction.reactive.GenericReactiveTransaction;
import org.springframework.transaction.reactive.TransactionSynchronizationManager;
import org.springframework.transaction.reactive.TransactionalOperator;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The cache around transactions that live in a subscriber's context. */
@Tag("redis")
class ReactiveTransactionsTest {
  private static final Database database = new Database();
  private static Node node;

  private final TransactionalOperator transactions = TransactionalOperator.create(new Manager());
  private final Catalogue catalogue = node.bean(Catalogue.class);
  private final Row row = database.newRow();

  @BeforeAll
  static void start() {
    node = Node.running(Catalogue.class).sharing(database).start();
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  @Test
  void whatATransactionLoadsIsNeitherSharedNorStored() {
    Runnable release = row.hold();
    row.update(2);
    CompletableFuture<Product> inside =
        transactions.transactional(catalogue.ownMono(row.id)).toFuture();
    row.awaitLoads(1);
    row.holdNoMore();
    row.update(1);

    assertThat(CallStyle.OWN_MONO.read(node, row)).isEqualTo(row.version(1));
    release.run();

    assertThat(Eventually.result(inside)).isEqualTo(row.version(2));
    assertThat(cached()).isEqualTo(row.version(1));
  }

  @Test
  void aTransactionGetsHitsUntilItEvictsAndTheEvictionAppliesAtItsEnd() {
    CallStyle.OWN.read(node, row);
    row.update(2);

    List<Product> seen =
        transactions
            .transactional(
                Flux.concat(
                    catalogue.ownMono(row.id),
                    catalogue.evictMono(row.id).then(catalogue.ownMono(row.id)),
                    Mono.fromSupplier(this::cached)))
            .collectList()
            .block();

    assertThat(seen).containsExactly(row.version(1), row.version(2), row.version(1));
    assertThat(cached()).isNull();
  }

  @Test
  void aPutAppliesOnlyOnCommit() {
    transactions
        .transactional(catalogue.putMono(row.version(2)).then(Mono.error(new IOException())))
        .onErrorComplete(IOException.class)
        .block();
    assertThat(cached()).isNull();

    transactions.transactional(catalogue.putMono(row.version(3))).block();
    assertThat(cached()).isEqualTo(row.version(3));
  }

  private Product cached() {
    return node.cache(Catalogue.CACHE).get(row.id, Product.class);
  }

  /** Spring's reactive transaction machinery, over no resource. */
  private static final class Manager extends AbstractReactiveTransactionManager {
    private static final long serialVersionUID = 1L;

    @Override
    protected Object doGetTransaction(TransactionSynchronizationManager manager) {
      return new Object();
    }

    @Override
    protected Mono<Void> doBegin(
        TransactionSynchronizationManager manager,
        Object transaction,
        TransactionDefinition definition) {
      return Mono.empty();
    }

    @Override
    protected Mono<Void> doCommit(
        TransactionSynchronizationManager manager, GenericReactiveTransaction status) {
      return Mono.empty();
    }

    @Override
    protected Mono<Void> doRollback(
        TransactionSynchronizationManager manager, GenericReactiveTransaction status) {
      return Mono.empty();
    }
  }
}
