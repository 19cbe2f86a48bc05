package io.github.stampede.internal.engine;

import io.github.stampede.StampedeOverloadException;
import io.github.stampede.StampedeRejectedValueException;
import io.github.stampede.internal.core.Copy;
import io.github.stampede.internal.core.Freshness;
import io.github.stampede.internal.core.Seen;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.store.StoreException;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The life of a get, for one subject: look, judge, and then serve, wait or load. Whatever ends a
 * wait without a value leads back to looking. Every step runs on the call's {@link Lane}.
 */
final class Read {
  private final Call call;
  private final Node node;
  private final Request request;
  private final Subject subject;
  private final Patience patience;

  private Plan.Mode mode = Plan.Mode.LEASE;
  private Wake wake = Wake.SETTLED;
  private Seen seen = Seen.UNREAD;
  private @Nullable Copy copy;
  private long judgedAt;
  private Answer.Source source = Answer.Source.STORE;
  private @Nullable StoreException storeFailure;
  private @Nullable Wait wait;
  private boolean waitedForLoad;
  private @Nullable Answer answer;

  Read(Call call, Node node, Request request, Subject subject) {
    this.call = call;
    this.node = node;
    this.request = request;
    this.subject = subject;
    this.patience = new Patience(request);
  }

  // 1. Look: in the local tier, in a flight that has just looked, or in the store.

  void start() {
    Transaction transaction = request.transaction();
    Lead uncommitted = transaction == null ? null : transaction.loadOf(subject);
    if (!request.region().isEnabled()
        || request.nesting().isLoading(subject.key())
        || (transaction != null && transaction.touches(subject.key(), subject.tags()))) {
      mode = Plan.Mode.BYPASS;
      miss();
    } else if (uncommitted != null && request.kind() == Request.Kind.GET) {
      if (uncommitted.plan().mode() == Plan.Mode.OFFLINE) {
        storeFailure = new StoreException("Redis is not answering", null);
      }
      call.after(uncommitted.reuse(), this::reuse, this::goOffline);
    } else if (node.store.isDown(subject.key())) {
      goOffline(new StoreException("Redis is not answering", null));
    } else if (request.kind() == Request.Kind.RELOAD) {
      mode = Plan.Mode.FENCE;
      miss();
    } else if (!tryLocalTier() && !tryColdFlight()) {
      look();
    }
  }

  private boolean tryLocalTier() {
    Copy local = request.region().local().find(subject, call.arrivedAt(), node.store.heardAt());
    if (local == null || request.kind() == Request.Kind.WARM || !freshness(local).isServable()) {
      return false;
    }
    seen = local.seen();
    judge(local, Answer.Source.LOCAL);
    return true;
  }

  private boolean tryColdFlight() {
    Flight cold =
        node.flights.find(
            subject,
            flight -> flight.start() == Flight.Start.COLD && flight.state() != Flight.State.QUEUED);
    if (cold == null || request.kind() != Request.Kind.GET || !node.isListening()) {
      return false;
    }
    join(cold);
    return true;
  }

  private void look() {
    if (mode == Plan.Mode.OFFLINE) {
      Copy held = held();
      judge(held != null ? held : copy, held != null ? Answer.Source.FALLBACK : source);
    } else {
      call.after(node.fetches.fetch(subject), this::consider, this::goOffline);
    }
  }

  private void consider(Snapshot snapshot) {
    Snapshot.Found found = snapshot.find();
    seen = found.seen();
    if (found.copy() != null && request.kind() != Request.Kind.WARM) {
      request.region().local().keep(found.copy(), snapshot.askedAt());
    }
    judge(found.copy(), Answer.Source.STORE);
  }

  /** The rest of this read does without the store, so it costs one timeout at most. */
  private void goOffline(StoreException failure) {
    storeFailure = failure;
    if (request.kind() == Request.Kind.WARM) {
      call.fail(failure);
    } else {
      mode = Plan.Mode.OFFLINE;
      look();
    }
  }

  /**
   * This transaction loaded the value earlier. It holds the lease until it ends, so never waits.
   */
  private void reuse(Optional<Copy> own) {
    mode = Plan.Mode.URGENT;
    judge(own.orElse(null), Answer.Source.LOCAL);
  }

  // 2. Judge what was found.

  private void judge(@Nullable Copy found, Answer.Source from) {
    copy = found != null && mayUse(found) ? found : null;
    source = from;
    Freshness freshness = freshness(copy);
    if (request.kind() == Request.Kind.WARM) {
      warm(freshness);
    } else if (freshness == Freshness.FRESH) {
      serve();
    } else if (request.origin() == null) {
      // Nobody would refresh it, so a stale value is no answer here.
      if (freshness == Freshness.DUE) {
        serve();
      } else {
        miss();
      }
    } else if (freshness != Freshness.EXPIRED && node.backoffs.isActive(subject.key())) {
      serve();
    } else if (freshness.isServable()) {
      call.claimLater(this);
    } else {
      miss();
    }
  }

  private void warm(Freshness freshness) {
    if (freshness == Freshness.FRESH || freshness == Freshness.DUE) {
      answer(null, Answer.Source.NONE, 0);
    } else {
      call.claimLater(this);
    }
  }

  private void miss() {
    KeyFilter filter = request.region().filter();
    if (request.kind() == Request.Kind.PEEK
        || (request.kind() == Request.Kind.WARM && mode == Plan.Mode.BYPASS)) {
      answer(null, Answer.Source.NONE, 0);
    } else if (mode == Plan.Mode.LEASE
        && copy == null
        && !filter.equals(KeyFilter.NONE)
        && !inWritingTransaction()) {
      call.after(filter.mightExist(subject.key()), this::filtered, this::goOffline);
    } else {
      call.claimLater(this);
    }
  }

  private void filtered(boolean mightExist) {
    if (mightExist) {
      call.claimLater(this);
    } else {
      answer(null, Answer.Source.FILTER, 0);
    }
  }

  // 3. Lead a flight, or join one. The call asks when all its reads have come this far.

  /** Returns a plan if this read is to load. */
  @Nullable Plan claim() {
    Freshness freshness = freshness(copy);
    Copy old = freshness == Freshness.EXPIRED ? null : copy;
    boolean refreshing = freshness.isServable() && request.kind() != Request.Kind.WARM;
    if (request.kind() == Request.Kind.PEEK && !refreshing) {
      miss();
      return null;
    }
    if (mode.needsPermit() && !refreshing && patience.hasRunOut(now(), old)) {
      stopWaiting();
      return null;
    }
    boolean alone =
        !mode.needsPermit() || wake == Wake.EACH_CALLER || request.kind() == Request.Kind.RELOAD;
    Flight mine =
        new Flight(
            node, subject, startOf(old), mustQueue() ? Flight.State.QUEUED : Flight.State.ASKING);
    Flight flight = alone ? mine : node.flights.open(mine, this::mayJoin);
    if (!flight.equals(mine)) {
      standBy(flight);
      return null;
    }
    if (mode == Plan.Mode.OFFLINE && !alone && heldSinceLooking()) {
      // With no store to re-read the entry, the winner of a flight must do so itself.
      mine.end(new Outcome.Retry(Wake.SETTLED));
      look();
      return null;
    }
    boolean withoutLease =
        mode == Plan.Mode.LEASE && (wake == Wake.EACH_NODE || wake == Wake.EACH_CALLER);
    return new Plan(mine, withoutLease ? Plan.Mode.FENCE : mode, causeOf(freshness), old, seen);
  }

  private boolean mayJoin(Flight flight) {
    if (flight.state() == Flight.State.QUEUED && request.nesting().holdsPermit()) {
      return false; // It may be queued for the very permit that this caller holds.
    }
    if (mode == Plan.Mode.OFFLINE) {
      return flight.start() == Flight.Start.OFFLINE || flight.state() == Flight.State.LOADING;
    }
    return flight.start() != Flight.Start.OFFLINE;
  }

  /** Whether the caller has a value for now, or will have one at its soft timeout. */
  boolean canLeaveToBackground(Plan plan) {
    boolean soft =
        plan.old() != null
            && request.policy().softTimeout() != null
            && request.kind() == Request.Kind.GET;
    return plan.cause().isRefresh() || (soft && plan.mode().needsPermit());
  }

  /** Somebody else is loading. */
  void standBy(Flight flight) {
    if (request.kind() == Request.Kind.WARM) {
      answer(null, Answer.Source.NONE, 0);
    } else if (freshness(copy).isServable()) {
      serve();
    } else if (request.kind() == Request.Kind.PEEK) {
      miss();
    } else {
      join(flight);
    }
  }

  /** This caller is loading, and hears from its {@link Lead} through the waiter returned. */
  Waiter lead() {
    wait = new Wait(null);
    return wait;
  }

  /** How long this read may queue for a permit, starting now. */
  long queueFor() {
    return patience.left(now(), fallback());
  }

  // 4. Wait.

  private void join(Flight flight) {
    Wait joining = new Wait(flight);
    switch (flight.join(joining, request.policy().maxWaiters())) {
      case JOINED -> {
        wait = joining;
        waitedForLoad = true;
        joining.arm();
      }
      case FULL ->
          giveUp(
              "max-waiters ("
                  + request.policy().maxWaiters()
                  + ") callers are already waiting for this key");
      case CLOSED -> call.later(this::look);
    }
  }

  private void resume(Outcome outcome) {
    if (outcome instanceof Outcome.Own own) {
      noteFailure(own.storeFailure());
      answer(
          own.value(), mode == Plan.Mode.BYPASS ? Answer.Source.BYPASS : Answer.Source.LOADED, 0);
    } else if (outcome instanceof Outcome.Shared shared) {
      take(shared);
    } else if (outcome instanceof Outcome.Looked looked) {
      wake = looked.wake();
      if (call.arrivedAt() - looked.snapshot().askedAt() < 0) {
        consider(looked.snapshot());
      } else {
        look();
      }
    } else if (outcome instanceof Outcome.Failed failed) {
      fallBackOr(failed.thrown());
    } else if (outcome instanceof Outcome.Retry retry) {
      wake = retry.wake();
      look();
    } else if (outcome instanceof Outcome.Offline offline) {
      goOffline(offline.failure());
    } else if (outcome instanceof Outcome.Busy busy) {
      standBy(busy.flight());
    } else if (outcome instanceof Outcome.NotAdmitted refused) {
      notAdmitted(refused.verdict());
    }
  }

  private void take(Outcome.Shared shared) {
    if (call.arrivedAt() - shared.closedAt() < 0) {
      noteFailure(shared.storeFailure());
      answer(shared.payload().value(), Answer.Source.SHARED, 0);
    } else if (shared.storeFailure() != null) {
      goOffline(shared.storeFailure());
    } else {
      wake = Wake.SETTLED;
      look();
    }
  }

  private void notAdmitted(Permits.Verdict verdict) {
    if (request.kind() != Request.Kind.WARM && freshness(copy).isServable()) {
      serve();
    } else if (verdict == Permits.Verdict.QUEUE_FULL) {
      giveUp("too many loads are queued for max-concurrent-loads or max-fleet-loads");
    } else {
      look();
    }
  }

  private void stopWaiting() {
    switch (patience.verdict(now(), fallback())) {
      case SERVE_STALE -> serve();
      case LOAD_ALONE -> {
        mode = mode == Plan.Mode.OFFLINE ? Plan.Mode.BYPASS : Plan.Mode.URGENT;
        call.claimLater(this);
      }
      case GIVE_UP ->
          giveUp(
              "a caller waited max-wait ("
                  + request.policy().maxWait().toMillis()
                  + " ms) for a load");
    }
  }

  // 5. Answer.

  private void fallBackOr(Throwable thrown) {
    if (fallback() != null && thrown instanceof Exception && request.kind() != Request.Kind.WARM) {
      serve();
    } else if (request.kind() == Request.Kind.WARM
        && thrown instanceof StampedeRejectedValueException) {
      answer(null, Answer.Source.NONE, 0); // The rest of its batch is still good.
    } else {
      endWaiting();
      callerEvents().failed();
      call.fail(new LoadFailure(thrown));
    }
  }

  private void giveUp(String limit) {
    if (fallback() != null && request.kind() != Request.Kind.WARM) {
      serve();
    } else {
      endWaiting();
      callerEvents().overloaded();
      call.fail(
          new StampedeOverloadException(
              "Cache '%s' is overloaded: %s, and there is no stale value. Make the load faster, raise that limit, or set stale-if-error."
                  .formatted(subject.key().cache(), limit)));
    }
  }

  private void serve() {
    Copy served = Objects.requireNonNull(copy);
    long staleFor = Math.max(0, served.lifespan().staleFor(judgedAt, request.policy()));
    boolean awaited = waitedForLoad && staleFor == 0;
    answer(served.payload().value(), awaited ? Answer.Source.SHARED : source, staleFor);
  }

  private void answer(@Nullable Object value, Answer.Source from, long staleFor) {
    endWaiting();
    answer = new Answer(value, from, staleFor, storeFailure);
    // A peek that has an origin goes on to load it or to another cache, and is counted then.
    boolean goesOn = from == Answer.Source.NONE && request.origin() != null;
    if (request.kind() != Request.Kind.WARM && !goesOn) {
      request.region().served(subject.key(), answer, call.arrivedAt(), call.luck());
    }
    call.answered();
  }

  Answer result() {
    return Objects.requireNonNull(answer);
  }

  /** The call has ended without this read. */
  void abandon() {
    if (wait != null) {
      wait.end();
    }
  }

  // Small questions.

  private Freshness freshness(@Nullable Copy of) {
    if (of == null) {
      return Freshness.EXPIRED;
    }
    judgedAt = now();
    return of.lifespan().at(judgedAt, request.policy(), call.luck());
  }

  /** The value that may be served if no better one comes. */
  private @Nullable Copy fallback() {
    return freshness(copy) == Freshness.EXPIRED ? null : copy;
  }

  private @Nullable Copy held() {
    return request.region().local().findOffline(subject, node.store.heardAt());
  }

  private boolean heldSinceLooking() {
    Copy held = held();
    return held != null
        && (copy == null || held.asOf() != copy.asOf())
        && mayUse(held)
        && freshness(held).isServable()
        && !inWritingTransaction();
  }

  private boolean mayUse(Copy found) {
    Transaction transaction = request.transaction();
    return request.kind() != Request.Kind.RELOAD
        && (transaction == null || !transaction.touches(subject.key(), found.tags()));
  }

  private boolean inWritingTransaction() {
    return request.transaction() != null && request.transaction().canWrite();
  }

  private boolean mustQueue() {
    return mode.needsPermit()
        && request.region().permits().isLimited()
        && !request.nesting().holdsPermit();
  }

  private Flight.Start startOf(@Nullable Copy old) {
    if (mode == Plan.Mode.OFFLINE) {
      return Flight.Start.OFFLINE;
    }
    return old == null && copy == null ? Flight.Start.COLD : Flight.Start.WARM;
  }

  private LoadCause causeOf(Freshness freshness) {
    if (mode == Plan.Mode.BYPASS) {
      return LoadCause.BYPASS;
    }
    if (request.kind() == Request.Kind.WARM) {
      return LoadCause.WARMING;
    }
    return switch (freshness) {
      case FRESH, DUE -> LoadCause.EARLY_REFRESH;
      case STALE -> LoadCause.STALE_REFRESH;
      case LAST_RESORT, EXPIRED -> wake == Wake.LAPSED ? LoadCause.TAKEOVER : LoadCause.MISS;
    };
  }

  private void noteFailure(@Nullable StoreException failure) {
    if (failure != null) {
      storeFailure = failure;
    }
  }

  /** Warming has no caller, so its failures are no results. */
  private CacheEvents callerEvents() {
    return request.kind() == Request.Kind.WARM ? CacheEvents.NONE : request.region().events();
  }

  private void endWaiting() {
    if (waitedForLoad) {
      request.region().events().waited(patience.spent(now()));
    }
  }

  private long now() {
    return node.env.nanos();
  }

  /** One stay in a flight. An outcome that arrives after it has ended is dropped. */
  private final class Wait implements Waiter {
    /** Null for the leader, who waits for nobody and so has no time limit. */
    private final @Nullable Flight flight;

    private Environment.Timer timer = Environment.Timer.NONE;
    private boolean ended;

    Wait(@Nullable Flight flight) {
      this.flight = flight;
    }

    @Override
    public long arrivedAt() {
      return call.arrivedAt();
    }

    @Override
    public void tell(Outcome outcome) {
      call.later(
          () -> {
            if (!ended) {
              end();
              resume(outcome);
            }
          });
    }

    void arm() {
      timer = node.env.schedule(patience.left(now(), fallback()), () -> call.later(this::timeUp));
    }

    private void timeUp() {
      if (ended) {
        return;
      }
      if (patience.hasRunOut(now(), fallback())) {
        end();
        stopWaiting();
      } else {
        arm(); // The soft timeout came, but the value that it would serve has expired.
      }
    }

    void end() {
      ended = true;
      timer.cancel();
      if (flight != null) {
        flight.leave(this);
      }
    }
  }
}
