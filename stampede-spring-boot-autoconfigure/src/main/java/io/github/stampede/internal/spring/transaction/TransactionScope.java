package io.github.stampede.internal.spring.transaction;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.store.StoreException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.transaction.support.TransactionSynchronization;

/** One of the application's transactions, as every engine that is used in it sees it. */
public final class TransactionScope {
  private static final Logger log = LoggerFactory.getLogger(TransactionScope.class);

  /** No engine remembers evictions for so long, so none stores what such a transaction loads. */
  private static final long UNKNOWN_AGE = Policy.LONGEST.toNanos();

  private final long beganAt;
  private final CacheTransaction.Access access;
  private final Map<Engine, CacheTransaction> transactions = new LinkedHashMap<>();
  private final Map<Object, CommitAction> actions = new LinkedHashMap<>();
  private @Nullable Consumer<StoreException> failures;
  private State state = State.OPEN;

  /** How far a transaction has come. */
  enum State {
    OPEN,
    COMMITTED,
    ROLLED_BACK,
    IN_DOUBT;

    /** Spring's blocking and reactive callbacks use the same numbers for a status. */
    static State after(int status) {
      return switch (status) {
        case TransactionSynchronization.STATUS_COMMITTED -> COMMITTED;
        case TransactionSynchronization.STATUS_ROLLED_BACK -> ROLLED_BACK;
        default -> IN_DOUBT;
      };
    }
  }

  private TransactionScope(long beganAt, CacheTransaction.Access access) {
    this.beganAt = beganAt;
    this.access = access;
  }

  static TransactionScope beginningNow(CacheTransaction.Access access) {
    return new TransactionScope(System.nanoTime(), access);
  }

  /** A transaction whose snapshot may be older than any eviction. */
  static TransactionScope ofUnknownAge() {
    return new TransactionScope(
        System.nanoTime() - UNKNOWN_AGE, CacheTransaction.Access.READ_WRITE);
  }

  /** A transaction that has ended, but has not yet released its connection. */
  static TransactionScope over() {
    TransactionScope scope = ofUnknownAge();
    scope.state = State.COMMITTED;
    return scope;
  }

  /**
   * The transaction to read in. After the end it stores nothing: the connection is still in use,
   * and what is written on it now may never be committed.
   */
  public synchronized CacheTransaction in(Engine engine) {
    if (state == State.OPEN) {
      return transactions.computeIfAbsent(engine, this::begin);
    }
    CacheTransaction ended = ofUnknownAge().begin(engine);
    ended.rollBack();
    return ended;
  }

  /**
   * Leaves a write for the end.
   *
   * @param onFailure is told if the writes fail then, unless an earlier write asked to be
   * @return false if the end has come, so that the write is due now
   */
  public synchronized boolean defer(
      Engine engine, Consumer<CacheTransaction> write, Consumer<StoreException> onFailure) {
    if (state != State.OPEN) {
      return false;
    }
    write.accept(in(engine));
    if (failures == null) {
      failures = onFailure;
    }
    return true;
  }

  /** An owner's action, made now if need be. Ask inside {@link #defer}, so that it is not late. */
  public synchronized CommitAction actionOf(Object owner, Supplier<CommitAction> create) {
    return actions.computeIfAbsent(owner, absent -> create.get());
  }

  /** Null if the owner has no action, or the transaction has ended. */
  public synchronized @Nullable CommitAction actionOf(Object owner) {
    return actions.get(owner);
  }

  public synchronized boolean isOpen() {
    return state == State.OPEN;
  }

  /** Whether it has ended in anything but a commit. */
  public synchronized boolean hasFailed() {
    return state == State.ROLLED_BACK || state == State.IN_DOUBT;
  }

  /** Whether its commit has work whose failure is thrown to the code that committed. */
  synchronized boolean hasActions() {
    return !actions.isEmpty();
  }

  void savepoint(Object savepoint) {
    actions().forEach(action -> action.savepoint(savepoint));
  }

  void rolledBackTo(Object savepoint) {
    actions().forEach(action -> action.rolledBackTo(savepoint));
    started().forEach(CacheTransaction::markUncertain);
  }

  /** The code that runs in its place must not wait for leases that only a commit would free. */
  void suspend() {
    started().forEach(CacheTransaction::dropLoads);
  }

  /** Ends it, unless it has ended. The future may complete on an I/O thread. */
  CompletableFuture<Optional<StoreException>> end(State ending) {
    List<CacheTransaction> ended;
    List<CommitAction> due;
    synchronized (this) {
      due = ending == State.COMMITTED ? actions() : List.of();
      actions.clear();
      ended = state == State.OPEN ? started() : List.of();
      state = state == State.OPEN ? ending : state;
    }
    CompletableFuture<Optional<StoreException>> failure =
        CompletableFuture.completedFuture(Optional.empty());
    for (CommitAction action : due) {
      failure = failure.thenCombine(action.committed(), (first, done) -> first);
    }
    for (CacheTransaction transaction : ended) {
      if (ending == State.IN_DOUBT) {
        transaction.markUncertain();
      }
      failure =
          failure.thenCombine(
              ending == State.COMMITTED ? transaction.commit() : transaction.rollBack(),
              (first, written) -> first.or(() -> Optional.ofNullable(written.storeFailure())));
    }
    return failure;
  }

  /** Passes on a failure of the final writes. It is too late for a handler to fail the call. */
  void report(StoreException failure) {
    Consumer<StoreException> listener;
    synchronized (this) {
      listener = failures;
    }
    try {
      if (listener != null) {
        listener.accept(failure);
      }
    } catch (RuntimeException e) {
      log.warn("The CacheErrorHandler threw after a transaction had ended", e);
    }
  }

  private synchronized List<CommitAction> actions() {
    return List.copyOf(actions.values());
  }

  private synchronized List<CacheTransaction> started() {
    return List.copyOf(transactions.values());
  }

  private CacheTransaction begin(Engine engine) {
    // The engine's clock is read first, so that a pause here errs towards an earlier start.
    long now = engine.environment().nanos();
    return engine.transaction(now - (System.nanoTime() - beganAt), access);
  }
}
