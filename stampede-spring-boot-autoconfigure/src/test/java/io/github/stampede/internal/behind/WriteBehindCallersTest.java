package io.github.stampede.internal.behind;

import static io.github.stampede.internal.behind.WritingNode.SETTINGS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.StampedeWriteException;
import io.github.stampede.internal.behind.PositionTable.Position;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.cache.Cache;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.reactive.AbstractReactiveTransactionManager;
import org.springframework.transaction.reactive.GenericReactiveTransaction;
import org.springframework.transaction.reactive.TransactionalOperator;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Mono;

/** Calls that come early or late in an application's life, in a transaction, or for a tenant. */
@Tag("redis")
class WriteBehindCallersTest extends WritingFleet {
  private static final Position A = new Position(1);
  private static final Position B = new Position(2);

  private final TransactionTemplate transaction =
      new TransactionTemplate(
          new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));

  @Test
  void aLoadWhileBeansAreMadeSeesAPendingPutAndDoesNotHideItFromOtherNodes() {
    WritingNode running = node(Setup.LETTUCE);
    table.rows.put(1L, A);
    running.cache().put(1L, B);
    List<Position> early = new ArrayList<>();

    startWith(node -> early.add(node.cache().get(1L, Position.class, () -> table.read(1))));

    assertThat(running.positions().find(1)).isEqualTo(B);
    assertThat(early).containsExactly(B);
  }

  @Test
  void anAnnotatedPutWhileBeansAreMadeIsNotLostInSilence() {
    assertThatThrownBy(() -> startWith(node -> node.positions().move(1, A)))
        .hasMessageContainingAll("'positions'", "ApplicationRunner");
  }

  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "MEMORY"})
  void aPutAfterShutdownIsRefused(Setup setup) {
    WritingNode node = node(setup);
    Cache cache = node.cache();
    node.close();

    assertThatThrownBy(() -> cache.put(1L, A))
        .isInstanceOf(StampedeWriteException.class)
        .hasMessageContaining("@PreDestroy");
  }

  @Test
  void aTransactionReadsItsLatestPut() {
    WritingNode node = node(Setup.LETTUCE);

    transaction.executeWithoutResult(
        status -> {
          assertThat(node.positions().find(1)).isNull();
          node.cache().put(1L, A);
          assertThat(node.positions().find(1)).isEqualTo(A);
          node.cache().put(1L, B);
          assertThat(node.positions().find(1)).isEqualTo(B);
        });

    assertThat(node.positions().find(1)).isEqualTo(B);
  }

  @Test
  void aRefusedPutSkipsNoCallbackOfACommit() {
    WritingNode node = fullNode();
    AtomicBoolean called = new AtomicBoolean();

    assertThatThrownBy(
            () ->
                transaction.executeWithoutResult(
                    status -> {
                      node.cache().put(2L, A);
                      TransactionSynchronizationManager.registerSynchronization(
                          new TransactionSynchronization() {
                            @Override
                            public void afterCommit() {
                              called.set(true);
                            }
                          });
                    }))
        .isInstanceOf(StampedeWriteException.class);

    assertThat(called).isTrue();
  }

  @Test
  void aRefusedPutSkipsNoCallbackOfAReactiveCommit() {
    WritingNode node = fullNode();
    List<String> called = new CopyOnWriteArrayList<>();
    Mono<?> register =
        org.springframework.transaction.reactive.TransactionSynchronizationManager
            .forCurrentTransaction()
            .doOnNext(
                manager ->
                    manager.registerSynchronization(
                        new org.springframework.transaction.reactive.TransactionSynchronization() {
                          @Override
                          public Mono<Void> afterCommit() {
                            return Mono.fromRunnable(() -> called.add("afterCommit"));
                          }

                          @Override
                          public Mono<Void> afterCompletion(int status) {
                            return Mono.fromRunnable(() -> called.add("afterCompletion"));
                          }
                        }));
    Mono<?> work =
        TransactionalOperator.create(new ReactiveTransactions())
            .transactional(node.positions().moveOnSubscribe(2, A).then(register));

    assertThatThrownBy(work::block).isInstanceOf(StampedeWriteException.class);

    assertThat(called).containsExactly("afterCommit", "afterCompletion");
  }

  @Test
  void anAsynchronousReadThatWouldGoPastItsTenantsPutsIsRefused() {
    ThreadLocal<String> current = new ThreadLocal<>();
    WritingNode node =
        node(
            null,
            table.writer().inTenant((tenant, write) -> write.run()),
            context -> context.registerBean(StampedeTenantResolver.class, () -> current::get));
    current.set("acme");
    table.rows.put(1L, A);
    node.cache().put(1L, B);

    assertThatThrownBy(() -> node.positions().findLater(1).block())
        .hasMessageContainingAll("'positions'", "TaskDecorator");
    assertThatThrownBy(() -> node.positions().findAllLater(List.of(1L)).block())
        .hasMessageContainingAll("'positions'", "TaskDecorator");
    assertThatThrownBy(
            () -> node.cache().retrieve(1L, () -> CompletableFuture.completedFuture(A)).join())
        .hasMessageContainingAll("'positions'", "TaskDecorator");
  }

  private WritingNode fullNode() {
    WritingNode node = node(Setup.MEMORY, SETTINGS + "write-behind.max-pending=1");
    node.cache().put(1L, A);
    return node;
  }

  /** Starts a node with a bean that does this as it is initialized. */
  private void startWith(Consumer<WritingNode> action) {
    node(
        connect(Setup.LETTUCE),
        table.writer(),
        context ->
            context.registerBean(
                InitializingBean.class, () -> () -> action.accept(new WritingNode(context))));
  }

  @SuppressWarnings("serial")
  private static final class ReactiveTransactions extends AbstractReactiveTransactionManager {
    @Override
    protected Object doGetTransaction(
        org.springframework.transaction.reactive.TransactionSynchronizationManager manager) {
      return new Object();
    }

    @Override
    protected Mono<Void> doBegin(
        org.springframework.transaction.reactive.TransactionSynchronizationManager manager,
        Object transaction,
        TransactionDefinition definition) {
      return Mono.empty();
    }

    @Override
    protected Mono<Void> doCommit(
        org.springframework.transaction.reactive.TransactionSynchronizationManager manager,
        GenericReactiveTransaction status) {
      return Mono.empty();
    }

    @Override
    protected Mono<Void> doRollback(
        org.springframework.transaction.reactive.TransactionSynchronizationManager manager,
        GenericReactiveTransaction status) {
      return Mono.empty();
    }
  }
}
