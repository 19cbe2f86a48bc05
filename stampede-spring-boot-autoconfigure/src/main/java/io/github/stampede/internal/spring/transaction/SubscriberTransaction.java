package io.github.stampede.internal.spring.transaction;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.core.Ordered;
import org.springframework.transaction.reactive.TransactionContext;
import org.springframework.transaction.reactive.TransactionSynchronization;
import org.springframework.transaction.reactive.TransactionSynchronizationManager;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/**
 * Ties a scope to a reactive transaction. Spring does not say when one began, so what it loads is
 * never stored.
 */
public final class SubscriberTransaction implements TransactionSynchronization, Ordered {
  private static final Object RESOURCE = new Object();

  private final TransactionScope scope = TransactionScope.ofUnknownAge();
  private final TransactionContext context;
  private volatile @Nullable LastCallback last;

  /**
   * Signals the failure of a commit action once the application's own callbacks have run. Spring
   * would skip them if an earlier callback signalled it.
   */
  private static final class LastCallback implements TransactionSynchronization {
    private final TransactionSynchronizationManager manager;
    private final List<TransactionSynchronization> others;
    private volatile @Nullable Throwable failure;

    LastCallback(TransactionSynchronizationManager manager) {
      this.manager = manager;
      this.others = manager.getSynchronizations();
    }

    @Override
    public Mono<Void> afterCommit() {
      return Mono.defer(
          () -> {
            Throwable held = failure;
            if (held == null) {
              return Mono.empty();
            }
            // Spring has cleared its callbacks by now, and asks for them again after a failure.
            // Finding none, it would skip afterCompletion and throw an error of its own instead.
            if (!manager.isSynchronizationActive()) {
              manager.initSynchronization();
              others.forEach(manager::registerSynchronization);
            }
            return Mono.error(held);
          });
    }
  }

  private SubscriberTransaction(TransactionContext context) {
    this.context = context;
  }

  /** The transaction that a subscriber is in, if any. */
  public static @Nullable TransactionScope current(ContextView subscriber) {
    if (!subscriber.hasKey(TransactionContext.class)) {
      return null;
    }
    TransactionContext context = subscriber.get(TransactionContext.class);
    // The context is not safe for threads, and one transaction may make calls side by side.
    synchronized (context) {
      if (context.getResources().get(RESOURCE) instanceof SubscriberTransaction bound) {
        return bound.scope;
      }
      if (!context.isActualTransactionActive()) {
        return null;
      }
      TransactionSynchronizationManager manager = new TransactionSynchronizationManager(context);
      if (!manager.isSynchronizationActive()) {
        return TransactionScope.over();
      }
      SubscriberTransaction transaction = new SubscriberTransaction(context);
      manager.registerSynchronization(transaction);
      transaction.bind();
      return transaction.scope;
    }
  }

  /** A subscriber's context without its transaction, for work that outlives it. */
  public static Context outside(ContextView subscriber) {
    String transactions = TransactionContext.class.getPackageName();
    return Context.of(
        subscriber.stream()
            .filter(entry -> !entry.getValue().getClass().getPackageName().equals(transactions))
            .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue)));
  }

  @Override
  public int getOrder() {
    return Ordered.HIGHEST_PRECEDENCE;
  }

  @Override
  public Mono<Void> suspend() {
    return Mono.fromRunnable(this::unbind);
  }

  @Override
  public Mono<Void> resume() {
    return Mono.fromRunnable(this::bind);
  }

  @Override
  public Mono<Void> beforeCompletion() {
    return Mono.fromRunnable(
        () -> {
          TransactionSynchronizationManager manager =
              new TransactionSynchronizationManager(context);
          if (scope.hasActions() && manager.isSynchronizationActive()) {
            LastCallback callback = new LastCallback(manager);
            manager.registerSynchronization(callback);
            last = callback;
          }
        });
  }

  @Override
  public Mono<Void> afterCommit() {
    return end(TransactionScope.State.COMMITTED)
        .onErrorResume(
            failure -> {
              LastCallback callback = last;
              if (callback == null) {
                return Mono.error(failure);
              }
              callback.failure = failure;
              return Mono.empty();
            });
  }

  @Override
  public Mono<Void> afterCompletion(int status) {
    return Mono.fromRunnable(this::unbind).then(end(TransactionScope.State.after(status)));
  }

  private Mono<Void> end(TransactionScope.State ending) {
    return Mono.fromFuture(() -> scope.end(ending), true)
        .publishOn(Schedulers.parallel())
        .doOnNext(failure -> failure.ifPresent(scope::report))
        .then();
  }

  private void bind() {
    synchronized (context) {
      context.getResources().put(RESOURCE, this);
    }
  }

  private void unbind() {
    synchronized (context) {
      context.getResources().remove(RESOURCE, this);
    }
  }
}
