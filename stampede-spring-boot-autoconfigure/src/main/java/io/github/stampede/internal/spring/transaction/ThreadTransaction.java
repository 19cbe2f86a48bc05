package io.github.stampede.internal.spring.transaction;

import io.github.stampede.StampedeWriteException;
import io.github.stampede.internal.engine.write.CacheTransaction;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.Ordered;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Ties a scope to a transaction that is bound to a thread. */
public final class ThreadTransaction implements TransactionSynchronization {
  private static final Object RESOURCE = new Object();

  private final TransactionScope scope;
  private volatile boolean completed;
  private volatile @Nullable LastCallback last;

  /**
   * Throws the failure of a commit action once the application's own callbacks have run. Spring
   * would skip them if an earlier callback threw it.
   */
  private static final class LastCallback implements TransactionSynchronization {
    private volatile @Nullable RuntimeException failure;

    @Override
    public void afterCommit() {
      RuntimeException held = failure;
      if (held != null) {
        throw held;
      }
    }
  }

  private ThreadTransaction(TransactionScope scope) {
    this.scope = scope;
  }

  /** The transaction that this thread is in, if any. */
  public static @Nullable TransactionScope current() {
    if (!TransactionSynchronizationManager.isActualTransactionActive()) {
      return null;
    }
    // JTA may complete a transaction on another thread, which cannot unbind it from this one.
    if (TransactionSynchronizationManager.getResource(RESOURCE) instanceof ThreadTransaction bound
        && !bound.completed) {
      return bound.scope;
    }
    if (!TransactionSynchronizationManager.isSynchronizationActive()) {
      return TransactionScope.over();
    }
    // Its manager is not a bean, so nothing saw it begin.
    Integer isolation = TransactionSynchronizationManager.getCurrentTransactionIsolationLevel();
    return isolation != null && isolation >= TransactionDefinition.ISOLATION_REPEATABLE_READ
        ? follow(TransactionScope.ofUnknownAge())
        : begin();
  }

  /** Follows the transaction that this thread has just begun. */
  static TransactionScope begin() {
    return follow(
        TransactionScope.beginningNow(
            TransactionSynchronizationManager.isCurrentTransactionReadOnly()
                ? CacheTransaction.Access.READ_ONLY
                : CacheTransaction.Access.READ_WRITE));
  }

  private static TransactionScope follow(TransactionScope scope) {
    ThreadTransaction transaction = new ThreadTransaction(scope);
    TransactionSynchronizationManager.registerSynchronization(transaction);
    transaction.resume();
    return scope;
  }

  /** First, so that the application's own callbacks find the evictions done. */
  @Override
  public int getOrder() {
    return Ordered.HIGHEST_PRECEDENCE;
  }

  @Override
  public void suspend() {
    unbind();
    scope.suspend();
  }

  @Override
  public void resume() {
    TransactionSynchronizationManager.unbindResourceIfPossible(RESOURCE);
    TransactionSynchronizationManager.bindResource(RESOURCE, this);
  }

  @Override
  public void savepoint(Object savepoint) {
    scope.savepoint(savepoint);
  }

  @Override
  public void savepointRollback(Object savepoint) {
    scope.rolledBackTo(savepoint);
  }

  @Override
  public void beforeCompletion() {
    if (scope.hasActions() && TransactionSynchronizationManager.isSynchronizationActive()) {
      LastCallback callback = new LastCallback();
      TransactionSynchronizationManager.registerSynchronization(callback);
      last = callback;
    }
  }

  @Override
  public void afterCommit() {
    try {
      end(TransactionScope.State.COMMITTED);
    } catch (RuntimeException failure) {
      LastCallback callback = last;
      if (callback == null) {
        throw failure;
      }
      callback.failure = failure;
    }
  }

  @Override
  public void afterCompletion(int status) {
    completed = true;
    unbind();
    end(TransactionScope.State.after(status));
  }

  private void end(TransactionScope.State ending) {
    try {
      scope.end(ending).join().ifPresent(scope::report);
    } catch (CompletionException failure) {
      throw failure.getCause() instanceof StampedeWriteException refusal ? refusal : failure;
    }
  }

  private void unbind() {
    if (equals(TransactionSynchronizationManager.getResource(RESOURCE))) {
      TransactionSynchronizationManager.unbindResource(RESOURCE);
    }
  }
}
