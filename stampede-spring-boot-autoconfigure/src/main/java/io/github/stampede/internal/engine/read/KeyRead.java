package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.Freshness;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.KeyFilter;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.LoadDependencies;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.flight.WakeReason;
import io.github.stampede.internal.engine.load.BatchLoad;
import io.github.stampede.internal.engine.load.KeyLoad;
import io.github.stampede.internal.engine.load.LoadPlan;
import io.github.stampede.internal.engine.load.Permits;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.store.StoreException;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The life of a get for one key: look, judge, and then serve, wait or load. A load goes on in
 * {@link BatchLoad} and {@link KeyLoad}, and comes back to {@link #resume}. Whatever ends a wait
 * without a value leads back to {@link #look}.
 */
public class KeyRead extends KeyTask {
  private final WaitBudget budget;

  /**
   * The store has failed. The rest of the read does without it, so it costs one timeout at most.
   */
  private boolean offline;

  /** The caller is a transaction that must wait neither for another load nor for a permit. */
  private boolean mustNotWait;

  private WakeReason wakeReason = WakeReason.SETTLED;
  private EntryVersion version = EntryVersion.UNREAD;
  private @Nullable CachedValue cached;
  private Answer.Source source = Answer.Source.STORE;
  private long judgedAt;

  KeyRead(CacheCall call, TypedKey typedKey) {
    super(call, typedKey);
    this.budget = new WaitBudget(request);
  }

  // 1. Look: in the caller's transaction, the local tier, a flight that has just looked, or the
  // store.

  @Override
  void start() {
    CacheTransaction transaction = request.transaction();
    CacheTransaction.OwnLoad own = transaction == null ? null : transaction.loadOf(typedKey);
    if (own != null) {
      reuse(own);
    } else if (node.store.isDown(typedKey.key())) {
      goOffline(StoreException.notAnswering());
    } else if (!tryLocalTier() && !joinColdFlight()) {
      if (maySkipLook()) {
        call.afterLookups(this::loadIfAbsent);
      } else {
        look();
      }
    }
  }

  /** Uses what this transaction loaded earlier, unless it has been evicted since. */
  private void reuse(CacheTransaction.OwnLoad own) {
    storeFailure = own.storeFailure();
    mustNotWait = own.mayHoldLease();
    call.lookUp(
        own::valueUnlessEvicted,
        value -> {
          if (value.isPresent() || own.mayHoldLease()) {
            // What others stored meanwhile lacks this transaction's writes, so it loads again.
            judge(value.orElse(null), Answer.Source.LOCAL);
          } else {
            look();
          }
        },
        this::goOffline);
  }

  final boolean tryLocalTier() {
    long heardAt = node.store.heardAt(typedKey.key());
    CachedValue local = request.cacheState().local().find(typedKey, call.arrivedAt, heardAt);
    if (local == null || !freshness(local).isServable()) {
      return false;
    }
    version = local.seen();
    // No eviction up to heardAt removed the copy, so it is current as of then.
    judge(heardAt - local.asOf() > 0 ? local.asOf(heardAt) : local, Answer.Source.LOCAL);
    return true;
  }

  /** A flight whose leader has just found no value saves this caller the same lookup. */
  private boolean joinColdFlight() {
    Flight cold = node.flights.find(typedKey, Flight::isCold);
    if (cold == null || !node.isListening(typedKey.key())) {
      return false;
    }
    waitIn(cold);
    return true;
  }

  /**
   * Where most reads miss, a read saves a round trip by asking for the lease at once. The store
   * grants it only if there is no entry, and otherwise the read looks after all.
   *
   * <p>That could make a hit queue for a permit, pass the filter by, or split a batch into two
   * calls of the origin. A cache in place keeps stale values where the store's check does not look.
   * And the store may still hold an entry whose eviction this node has yet to replay.
   */
  private boolean maySkipLook() {
    CacheState cache = request.cacheState();
    return cache.missRate().isHigh()
        && call.isForOneKey()
        && !cache.permits().isLimited()
        && cache.filter().equals(KeyFilter.NONE)
        && request.policy().staleWindow().isZero()
        && !node.replay.covers(typedKey);
  }

  /** A caller that has not looked joins no flight, as there may be a value to serve. */
  private void loadIfAbsent() {
    Flight mine = new Flight(node, typedKey, Flight.Start.UNREAD, Flight.State.ASKING);
    if (node.flights.open(mine, any -> true).equals(mine)) {
      version = EntryVersion.ABSENT;
      lead(new LoadPlan(mine, LoadPlan.Protection.LEASE, LoadCause.MISS, null, version));
    } else {
      look();
    }
  }

  void look() {
    if (offline) {
      CachedValue held = heldOffline();
      judge(held != null ? held : cached, held != null ? Answer.Source.FALLBACK : source);
    } else {
      call.lookUp(this::fetch, this::fetched, this::goOffline);
    }
  }

  /**
   * Inside another load, reads the entry itself. That load would keep the value of a hot key's copy
   * long after the copy was deleted.
   */
  private CompletableFuture<FetchedEntry> fetch() {
    return request.loadStack().dependencies() == null
        ? node.fetcher.fetch(typedKey)
        : node.fetcher.fetchOriginal(typedKey);
  }

  private void fetched(FetchedEntry entry) {
    FetchedEntry.Found found = entry.find();
    version = found.version();
    if (!version.isAbsent()) {
      request.cacheState().missRate().hit();
    }
    if (found.value() != null) {
      node.keepCopy(request.cacheState(), found.value(), entry.askedAt());
      node.timeToIdle.read(request.cacheState(), found.value());
    } else {
      entry.evictedTag().ifPresent(tag -> events().foundEvictedTag(typedKey.key(), tag));
    }
    judge(found.value(), Answer.Source.STORE);
  }

  final void goOffline(StoreException failure) {
    storeFailure = failure;
    offline = true;
    request.cacheState().missRate().reset();
    mustNotWait = false;
    look();
  }

  // 2. Judge what was found: serve it, serve and refresh it, or miss.

  private void judge(@Nullable CachedValue found, Answer.Source from) {
    cached = unlessTouched(found);
    source = from;
    Freshness freshness = freshness(cached);
    if (freshness == Freshness.FRESH) {
      serve();
    } else if (freshness == Freshness.EXPIRED) {
      miss();
    } else {
      judgeOld(freshness);
    }
  }

  /** The value is due for an early refresh, or inside a stale window. */
  void judgeOld(Freshness freshness) {
    if (node.backoffs.isActive(typedKey.key())) {
      serve();
    } else if (freshness.isServable()) {
      call.afterLookups(this::refresh);
    } else {
      miss();
    }
  }

  private void refresh() {
    Freshness freshness = freshness(cached);
    if (freshness.isServable()) {
      leadOrJoin(freshness);
    } else {
      miss(); // It expired while the call's other keys were looked up.
    }
  }

  void miss() {
    if (cached != null || offline || mustNotWait || !filterApplies()) {
      call.afterLookups(this::load);
      return;
    }
    call.lookUp(
        () -> request.cacheState().filter().mightExist(typedKey.key()),
        mightExist -> {
          if (mightExist) {
            call.afterLookups(this::load);
          } else {
            keepOuterLoadUnstored("the filter's answer that a key does not exist");
            answer(null, Answer.Source.FILTER, 0);
          }
        },
        this::goOffline);
  }

  /** The filter lists neither a tenant's keys nor those that a transaction has yet to commit. */
  private boolean filterApplies() {
    return !request.cacheState().filter().equals(KeyFilter.NONE)
        && TenantScope.tenantOf(typedKey.key().cache()) == null
        && !request.inWritingTransaction();
  }

  // 3. Lead a flight, or join the one that this node has for the key.

  final void load() {
    if (!mustNotWait && budget.hasRunOut(now(), lastResort())) {
      stopWaiting();
    } else {
      leadOrJoin(freshness(cached));
    }
  }

  private void leadOrJoin(Freshness freshness) {
    Flight mine =
        new Flight(
            node, typedKey, flightStart(), mustNotWait ? Flight.State.ASKING : firstFlightState());
    Flight flight = loadsAlone() ? mine : node.flights.open(mine, this::mayJoin);
    if (!flight.equals(mine)) {
      serveOrWait(flight);
    } else if (offline && !loadsAlone() && heldSinceLooking()) {
      // Another flight ended between the look and now. Online, the store's acquire notices that.
      mine.end(Outcome.Retry.SETTLED);
      look();
    } else {
      CachedValue old = freshness == Freshness.EXPIRED ? null : cached;
      LoadPlan plan = new LoadPlan(mine, protection(), causeOf(freshness), old, version);
      boolean hasSoftTimeout =
          old != null && request.policy().softTimeout() != null && !mustNotWait;
      if (plan.cause().isRefresh() || hasSoftTimeout) {
        call.loadInBackground(this, plan);
      } else {
        lead(plan); // The miss goes on in BatchLoad.
      }
    }
  }

  // 4. Wait for somebody else's load.

  final void serveOrWait(Flight flight) {
    if (freshness(cached).isServable()) {
      serve();
    } else {
      waitIn(flight);
    }
  }

  void waitIn(Flight flight) {
    join(flight, this::stopWaiting, this::look);
  }

  private void stopWaiting() {
    if (budget.softTimeoutHasPassed(now(), lastResort())) {
      serve();
    } else if (budget.isShortenedByTransaction()) {
      mustNotWait = true;
      call.afterLookups(this::load);
    } else {
      giveUp(maxWaitPassed());
    }
  }

  // 5. Go on after a load, the caller's own or one that it waited for.

  @Override
  final void resume(Outcome outcome) {
    if (outcome instanceof Outcome.Own own) {
      noteFailure(own.storeFailure());
      if (version.isAbsent() && storeFailure == null) {
        request.cacheState().missRate().missed();
      }
      answer(own.value(), Answer.Source.LOADED, 0);
    } else if (outcome instanceof Outcome.Shared shared) {
      takeShared(shared);
    } else if (outcome instanceof Outcome.Looked looked) {
      wakeReason = looked.reason();
      if (call.arrivedAt - looked.entry().askedAt() < 0) {
        fetched(looked.entry());
      } else {
        look();
      }
    } else if (outcome instanceof Outcome.Failed failed) {
      failed(failed.thrown());
    } else if (outcome instanceof Outcome.Retry retry) {
      wakeReason = retry.reason();
      look();
    } else if (outcome instanceof Outcome.Offline down) {
      goOffline(down.failure());
    } else if (outcome instanceof Outcome.Busy busy) {
      serveOrWait(busy.flight());
    } else if (outcome instanceof Outcome.NotAdmitted refused) {
      notAdmitted(refused.verdict());
    }
  }

  /**
   * A caller that arrived after the result's cut-off may know of an eviction that the result
   * missed, so it looks again. The timeline in docs/architecture.md shows why.
   */
  private void takeShared(Outcome.Shared shared) {
    CacheTransaction transaction = request.transaction();
    if (transaction != null && transaction.touches(typedKey.key(), shared.tags())) {
      wakeReason = WakeReason.EACH_CALLER; // Nobody else's load has this transaction's writes.
      look();
    } else if (call.arrivedAt - shared.cutoff() < 0) {
      passTagsToOuterLoad(shared.tags(), shared.cutoff());
      noteFailure(shared.storeFailure());
      answer(shared.payload().value(), Answer.Source.SHARED, 0);
    } else if (shared.storeFailure() != null) {
      goOffline(shared.storeFailure());
    } else {
      wakeReason = WakeReason.SETTLED;
      look();
    }
  }

  private void notAdmitted(Permits.Verdict verdict) {
    if (freshness(cached).isServable()) {
      serve();
    } else if (verdict == Permits.Verdict.QUEUE_FULL) {
      giveUp(Permits.QUEUE_IS_FULL);
    } else {
      look();
    }
  }

  // 6. Answer.

  @Override
  final void failed(Throwable thrown) {
    if (lastResort() != null && thrown instanceof Exception) {
      serve();
    } else {
      if (hasWaited()) {
        keepOuterLoadUnstored("the failure of another caller's load");
      }
      countWait();
      super.failed(thrown);
    }
  }

  @Override
  final void giveUp(String limit) {
    if (lastResort() != null) {
      serve();
    } else {
      countWait();
      super.giveUp(limit);
    }
  }

  final void serve() {
    CachedValue served = Objects.requireNonNull(cached);
    long staleFor = Math.max(0, served.lifespan().staleFor(judgedAt, request.policy()));
    passTagsToOuterLoad(served.tags(), served.asOf());
    if (staleFor > 0) {
      keepOuterLoadUnstored("a stale value");
    }
    answer(
        served.payload().value(),
        hasWaited() && staleFor == 0 ? Answer.Source.SHARED : source,
        staleFor);
  }

  @Override
  final void answer(@Nullable Object value, Answer.Source from, long staleNanos) {
    countWait();
    super.answer(value, from, staleNanos);
  }

  // Details of the steps above.

  @Override
  final long waitLeft() {
    return budget.left(now(), lastResort());
  }

  /** Whether the load shares no flight with other callers. */
  boolean loadsAlone() {
    return mustNotWait || wakeReason == WakeReason.EACH_CALLER;
  }

  private LoadPlan.Protection protection() {
    if (offline) {
      return LoadPlan.Protection.OFFLINE;
    }
    return loadsAlone() || wakeReason == WakeReason.EACH_NODE
        ? LoadPlan.Protection.FENCE
        : LoadPlan.Protection.LEASE;
  }

  private Flight.Start flightStart() {
    if (offline) {
      return Flight.Start.OFFLINE;
    }
    return cached == null ? Flight.Start.COLD : Flight.Start.OLD_VALUE;
  }

  /** Without the store, only a load that needs no lease, or is already running, is worth a wait. */
  @Override
  final boolean mayJoin(Flight flight) {
    if (!offline) {
      return super.mayJoin(flight);
    }
    return !mayWaitForThisCaller(flight)
        && (flight.start() == Flight.Start.OFFLINE || flight.state() == Flight.State.LOADING);
  }

  private LoadCause causeOf(Freshness freshness) {
    return switch (freshness) {
      case FRESH, DUE -> LoadCause.EARLY_REFRESH;
      case STALE -> LoadCause.STALE_REFRESH;
      case LAST_RESORT, EXPIRED ->
          wakeReason == WakeReason.LAPSED ? LoadCause.TAKEOVER : LoadCause.MISS;
    };
  }

  private Freshness freshness(@Nullable CachedValue of) {
    if (of == null) {
      return Freshness.EXPIRED;
    }
    judgedAt = now();
    return of.lifespan().at(judgedAt, request.policy(), call.xfetchDraw);
  }

  /** The value that may be served if no better one comes. */
  private @Nullable CachedValue lastResort() {
    return freshness(cached) == Freshness.EXPIRED ? null : cached;
  }

  private @Nullable CachedValue heldOffline() {
    return request.cacheState().local().findOffline(typedKey, node.store.heardAt(typedKey.key()));
  }

  private boolean heldSinceLooking() {
    CachedValue held = unlessTouched(heldOffline());
    return held != null
        && (cached == null || held.asOf() != cached.asOf())
        && freshness(held).isServable()
        && !request.inWritingTransaction();
  }

  /** The load that made this call, if one did, depends on all that the value depends on. */
  private void passTagsToOuterLoad(Set<String> tags, long asOf) {
    LoadDependencies outer = request.loadStack().dependencies();
    if (outer != null) {
      outer.used(typedKey.key(), tags, asOf);
    }
  }

  private void keepOuterLoadUnstored(String what) {
    LoadDependencies outer = request.loadStack().dependencies();
    if (outer != null) {
      outer.doNotStore(
          "It used %s from cache '%s'. It is stored once that cache gives it a fresh value."
              .formatted(what, request.cacheState().name()));
    }
  }

  private void countWait() {
    if (hasWaited()) {
      events().waited(budget.spent(now()));
    }
  }
}
