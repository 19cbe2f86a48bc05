package io.github.stampede.internal.engine;

import io.github.stampede.StampedeRejectedValueException;
import io.github.stampede.internal.core.Copy;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.store.Acquisition;
import io.github.stampede.internal.store.Advice;
import io.github.stampede.internal.store.Claim;
import io.github.stampede.internal.store.Grant;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What a flight's leader does for one key: get leave to load, and afterwards store the result and
 * tell everyone. Each method's future completes, never exceptionally, once the leader has been
 * told.
 */
final class Lead {
  private static final long RECENTLY = Duration.ofSeconds(5).toNanos();

  private final Node node;
  private final Request request;
  private final Plan plan;
  private final Flight flight;
  private final Subject subject;
  private final Waiter leader;
  private final Tenure tenure;

  /** Whether the result concerns the leader alone. */
  private volatile boolean isPrivate;

  private @Nullable Fill uncommitted;

  Lead(Node node, Request request, Plan plan, Waiter leader) {
    this.node = node;
    this.request = request;
    this.plan = plan;
    this.flight = plan.flight();
    this.subject = plan.subject();
    this.leader = leader;
    this.tenure = new Tenure(node, request, plan);
    this.isPrivate = plan.mode() == Plan.Mode.BYPASS;
  }

  Plan plan() {
    return plan;
  }

  // Before the load.

  void notAdmitted(Permits.Verdict verdict) {
    flight.end(new Outcome.Retry(Wake.SETTLED));
    leader.tell(new Outcome.NotAdmitted(verdict));
  }

  /** Asks for the lease and the fence. The answer is whether to call the origin. */
  CompletableFuture<Boolean> acquire() {
    flight.asking();
    if (isPrivate || plan.mode() == Plan.Mode.OFFLINE) {
      return CompletableFuture.completedFuture(true);
    }
    Claim claim =
        new Claim(node.env.token(), request.policy().lease(), claimKind(), plan.seen().stamp());
    return node.store
        .acquire(subject.key(), claim)
        .thenCompose(this::acquired)
        .exceptionally(
            failure -> {
              tenure.release(new Release(Advice.LEASE));
              tellAll(new Outcome.Offline(StoreException.from(failure)));
              return false;
            });
  }

  private Claim.Kind claimKind() {
    if (plan.mode() != Plan.Mode.LEASE) {
      return Claim.Kind.FENCE;
    }
    return plan.old() == null || plan.cause() == LoadCause.WARMING
        ? Claim.Kind.MISS
        : Claim.Kind.REFRESH;
  }

  private CompletableFuture<Boolean> acquired(Acquisition reply) {
    if (reply instanceof Grant grant) {
      return tenure.open(grant).thenCompose(tagged -> checkSnapshot());
    }
    if (reply instanceof Acquisition.Busy busy) {
      if (plan.cause().isRefresh() && request.region().local().has(subject)) {
        // Unless the wake-up renews the copy, its next reader asks for the lease again.
        flight.join(new StandIn(node, request.region()), request.policy().maxWaiters());
      }
      flight.await(busy.left());
      leader.tell(new Outcome.Busy(flight));
    } else {
      if (reply instanceof Acquisition.BackingOff backoff) {
        node.backoffs.heard(subject.key(), backoff.left());
      }
      flight.lookAgain(Wake.SETTLED, leader);
    }
    return CompletableFuture.completedFuture(false);
  }

  /** The fence sees only evictions from now on, but a transaction may read from its own start. */
  private CompletableFuture<Boolean> checkSnapshot() {
    Transaction transaction = request.transaction();
    if (transaction == null) {
      return CompletableFuture.completedFuture(true);
    }
    return node.store
        .sinceEviction(subject.key(), subject.tags())
        .thenApply(
            since -> {
              if (since.toNanos() <= node.env.nanos() - transaction.beganAt()
                  || node.backlog.covers(subject)) {
                isPrivate = true;
                request.region().events().fillRefused();
                release(new Release(Advice.LEASE), held -> new Outcome.Retry(Wake.SETTLED));
              }
              return true;
            });
  }

  void begin() {
    if (isPrivate) {
      return;
    }
    long now = node.env.nanos();
    tenure.loading(now, request.transaction() == null ? now : request.transaction().beganAt());
    if (plan.cause() == LoadCause.MISS
        && plan.mode() == Plan.Mode.LEASE
        && request.region().local().hotKeys().isHot(subject.key(), now)
        && node.invalidations.noneSince(now - RECENTLY, subject.key(), subject.tags())) {
      request.region().events().hardExpiry();
    }
  }

  // After the load.

  /** The origin returned. This encodes, so it runs on the call's lane. */
  CompletableFuture<Void> loaded(Loaded loaded, long loadNanos) {
    try {
      return store(loaded, loadNanos);
    } catch (RuntimeException | Error unexpected) {
      return handOver(unexpected);
    }
  }

  private CompletableFuture<Void> store(Loaded loaded, long loadNanos) {
    Object value = loaded.value();
    if (isPrivate) {
      return answer(value, CompletableFuture.completedFuture(Optional.empty()));
    }
    noteOverrun();
    if (loaded instanceof Loaded.Vetoed || (value == null && !request.policy().cacheNulls())) {
      return leaveUnstored(value);
    }
    StampedeRejectedValueException rejection = request.region().rejection(value);
    if (rejection != null) {
      return failed(rejection);
    }
    Fill fill;
    try {
      fill = new Fill(node, request, plan, tenure, (Loaded.Value) loaded, loadNanos);
    } catch (UnstorableException reason) {
      request.region().report(reason);
      return request.region().isStrict() ? handOver(reason) : leaveUnstored(value);
    }
    Transaction transaction = request.transaction();
    if (transaction != null && transaction.canWrite()) {
      uncommitted = fill;
      tenure.awaitCommit();
      transaction.defer(this);
      return answer(value, CompletableFuture.completedFuture(Optional.empty()));
    }
    return answer(value, fill.send());
  }

  /** A null is all that can be shared without being encoded. Otherwise the waiters run together. */
  private CompletableFuture<Void> leaveUnstored(@Nullable Object value) {
    long closedAt = node.env.nanos();
    CompletableFuture<Optional<StoreException>> released =
        value == null && !inWritingTransaction()
            ? release(
                new Release(Advice.EACH_NODE),
                held -> new Outcome.Shared(Payload.NULL, held ? closedAt : tenure.dataAsOf(), null))
            : release(new Release(Advice.EACH_CALLER), held -> new Outcome.Retry(Wake.EACH_CALLER));
    if (plan.old() != null && !inWritingTransaction()) {
      // The origin has moved on from the old value, which must not be served or refreshed again.
      released =
          released.thenCompose(
              failure ->
                  failure.isPresent() || plan.mode() == Plan.Mode.OFFLINE
                      ? dropLocally(failure)
                      : node.store
                          .evict(subject.key())
                          .handle((existed, e) -> e)
                          .thenCompose(e -> dropLocally(failure)));
    }
    return answer(value, released);
  }

  private CompletableFuture<Optional<StoreException>> dropLocally(
      Optional<StoreException> failure) {
    node.fallback.remove(subject.key());
    request.region().local().remove(subject.key());
    return CompletableFuture.completedFuture(failure);
  }

  /** The origin threw. While there is an older value to serve, it is left alone for a time. */
  CompletableFuture<Void> failed(Throwable thrown) {
    if (isPrivate) {
      return handOver(thrown);
    }
    Release release = new Release(Advice.LEASE);
    if (plan.old() != null) {
      release = node.backoffs.failed(subject.key(), tenure.failures());
      request.region().reportHiddenFailure(thrown, node.env.nanos());
    }
    // What a writing transaction throws may stem from data that nobody else is to see.
    Outcome forWaiters =
        inWritingTransaction() ? new Outcome.Retry(Wake.SETTLED) : new Outcome.Failed(thrown);
    return release(release, held -> forWaiters)
        .thenRun(() -> leader.tell(new Outcome.Failed(thrown)));
  }

  /** The leader was interrupted or cancelled, so a waiter takes its place. */
  CompletableFuture<Void> handOver(Throwable thrown) {
    return release(new Release(Advice.LEASE), held -> new Outcome.Retry(Wake.SETTLED))
        .thenRun(() -> leader.tell(new Outcome.Failed(thrown)));
  }

  // In a transaction that can write.

  /** The uncommitted value, if nothing has evicted it, for the same transaction to read again. */
  CompletableFuture<Optional<Copy>> reuse() {
    Copy copy = Objects.requireNonNull(uncommitted).copy();
    return tenure.confirm().thenApply(held -> held ? Optional.of(copy) : Optional.empty());
  }

  CompletableFuture<Optional<StoreException>> commit() {
    return Objects.requireNonNull(uncommitted).send();
  }

  CompletableFuture<Optional<StoreException>> discard() {
    return release(new Release(Advice.LEASE), held -> new Outcome.Retry(Wake.SETTLED));
  }

  /** Frees the lease, and then tells the waiters something that may depend on the fence. */
  private CompletableFuture<Optional<StoreException>> release(
      Release release, Function<Boolean, Outcome> outcome) {
    return tenure
        .release(release)
        .handle(
            (held, failure) -> {
              flight.end(outcome.apply(failure == null && held));
              return Optional.ofNullable(failure).map(StoreException::from);
            });
  }

  private CompletableFuture<Void> answer(
      @Nullable Object value, CompletableFuture<Optional<StoreException>> settled) {
    return settled.thenAccept(failure -> leader.tell(new Outcome.Own(value, failure.orElse(null))));
  }

  private void tellAll(Outcome outcome) {
    flight.end(outcome);
    leader.tell(outcome);
  }

  private void noteOverrun() {
    Copy old = plan.old();
    if (old != null
        && plan.cause().isRefresh()
        && !old.lifespan().at(node.env.nanos(), request.policy(), 1).isServable()) {
      request.region().events().refreshOverran();
    }
  }

  private boolean inWritingTransaction() {
    return request.transaction() != null && request.transaction().canWrite();
  }
}
