package io.github.stampede.internal.engine.load;

import io.github.stampede.StampedeRejectedValueException;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.core.ValueExpiry;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.engine.LearntTags;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.LoadDependencies;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.MissOutcome;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.flight.LocalRefreshWaiter;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.flight.Waiter;
import io.github.stampede.internal.engine.flight.WakeReason;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.StoredValue;
import io.github.stampede.internal.store.WaiterHint;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a flight's leader does for one key: acquire the lease and the fence, and after the origin
 * has answered, fill the entry and tell the flight's waiters.
 */
public final class KeyLoad extends LoadStep {
  private static final long RECENTLY = Duration.ofSeconds(5).toNanos();

  private final NodeState node;
  private final Request request;
  private final CacheState cache;
  private final LoadPlan plan;
  private final Flight flight;
  private final LeaseKeeper lease;
  private @Nullable LoadDependencies dependencies;
  private volatile boolean stored;

  public KeyLoad(NodeState node, Request request, LoadPlan plan, Waiter leader) {
    super(plan.typedKey(), plan.cause(), leader);
    this.node = node;
    this.request = request;
    this.cache = request.cacheState();
    this.plan = plan;
    this.flight = plan.flight();
    this.lease = new LeaseKeeper(node, request, plan);
  }

  @Override
  protected boolean needsPermit() {
    return flight.state() == Flight.State.QUEUED;
  }

  @Override
  void notAdmitted(Permits.Verdict verdict) {
    flight.end(Outcome.Retry.SETTLED);
    super.notAdmitted(verdict);
  }

  /** Whether the store accepted the value. */
  public boolean wasStored() {
    return stored;
  }

  /** Whether the store is sure that no load which began before this one can still write. */
  public CompletableFuture<Boolean> earlierLoadsAreFencedOff() {
    return lease.fenceIsGone();
  }

  // 1. Acquire the lease and the fence.

  @Override
  CompletableFuture<Optional<LoadStep>> acquire() {
    flight.asking();
    if (plan.protection() == LoadPlan.Protection.OFFLINE) {
      return CompletableFuture.completedFuture(Optional.of(this));
    }
    lease.expectTags();
    LeaseRequest claim =
        new LeaseRequest(node.env.token(), lease.length(), claimKind(), plan.version().stamp());
    return node.store
        .acquire(typedKey.key(), claim)
        .thenCompose(this::acquired)
        .exceptionally(
            failure -> {
              lease.release(LeaseKeeper.TO_NEXT_WAITER);
              Outcome offline = new Outcome.Offline(StoreException.from(failure));
              flight.end(offline);
              caller.tell(offline);
              return Optional.empty();
            });
  }

  private LeaseRequest.Kind claimKind() {
    if (plan.protection() == LoadPlan.Protection.FENCE) {
      return LeaseRequest.Kind.FENCE;
    }
    return plan.old() == null || cause == LoadCause.WARMING
        ? LeaseRequest.Kind.MISS
        : LeaseRequest.Kind.REFRESH;
  }

  private CompletableFuture<Optional<LoadStep>> acquired(LeaseAnswer reply) {
    if (reply instanceof LoadGrant grant) {
      return lease.open(grant).thenCompose(opened -> checkSnapshot()).thenApply(Optional::of);
    }
    if (reply instanceof LeaseAnswer.Busy busy) {
      if (cause.isRefresh() && cache.local().has(typedKey)) {
        // Otherwise every reader of the old local copy would ask for the lease again.
        flight.join(new LocalRefreshWaiter(node, cache), request.policy().maxWaiters());
      }
      flight.await(busy.left());
      caller.tell(new Outcome.Busy(flight));
    } else {
      if (reply instanceof LeaseAnswer.BackingOff backoff) {
        node.backoffs.heard(typedKey.key(), backoff.left());
      }
      flight.lookAgain(WakeReason.SETTLED, caller);
    }
    return CompletableFuture.completedFuture(Optional.empty());
  }

  /**
   * The fence sees only evictions from now on, but a transaction may read data as old as itself.
   */
  private CompletableFuture<LoadStep> checkSnapshot() {
    CacheTransaction transaction = request.transaction();
    if (transaction == null) {
      return CompletableFuture.completedFuture(this);
    }
    return node.notEvictedSince(transaction.beganAt(), typedKey)
        .thenApply(
            notEvicted -> {
              if (notEvicted) {
                return this;
              }
              cache.events().fillRefused();
              releaseForRetry();
              return new OldSnapshotLoad(node, request, plan, caller);
            });
  }

  // 2. The origin runs. Meanwhile the LeaseKeeper renews the lease and the fence.

  @Override
  void begin(LoadDependencies gathered) {
    dependencies = gathered;
    long now = node.env.nanos();
    lease.loading(now, request.transaction() == null ? now : request.transaction().beganAt());
    if (cause == LoadCause.MISS
        && plan.protection() == LoadPlan.Protection.LEASE
        && cache.local().hotKeys().isHot(typedKey.key(), now)
        && node.invalidations.noneSince(now - RECENTLY, typedKey.key(), typedKey.tags())) {
      countUnlessEvictedElsewhere(now - RECENTLY);
    }
  }

  /** A node without a local tier does not hear of other nodes' evictions. */
  @SuppressWarnings("FutureReturnValueIgnored") // If the store fails, nothing is counted.
  private void countUnlessEvictedElsewhere(long since) {
    node.notEvictedSince(since, typedKey)
        .thenAccept(
            notEvicted -> {
              if (notEvicted) {
                cache.events().hardExpiry();
              }
            });
  }

  // 3. Validate and encode what it returned.

  @Override
  protected Supplier<CompletableFuture<Void>> loaded(Loaded result, long loadNanos) {
    Object value = result.value();
    countOverrun();
    if (!(result instanceof Loaded.Value storable)
        || (value == null && !request.policy().cacheNulls())) {
      countMiss(result instanceof Loaded.Vetoed vetoed ? vetoed.reason() : MissOutcome.NOT_STORED);
      LearntTags learnt = learntOf(result);
      return value == null && learnt.refusal() == null
          ? () -> shareNull(learnt)
          : () -> leaveUnstored(value);
    }
    StampedeRejectedValueException rejection = cache.rejection(value);
    if (rejection != null) {
      return () -> failed(rejection);
    }
    Supplier<Fill> fill;
    try {
      EncodedValue encoded = EncodedValue.of(typedKey, storable, request.policy(), node.env);
      Payload payload = encoded.decode();
      Payload forLocalTier = cache.local().prepare(payload);
      Duration lifetime = cache.lifetime(request.policy(), encoded);
      fill =
          () -> new Fill(encoded.stored(loadNanos, lease.tags()), lifetime, payload, forLocalTier);
    } catch (UnstorableException reason) {
      cache.report(reason);
      countMiss(MissOutcome.NOT_STORED);
      return () -> cache.isStrict() ? handOver(reason) : leaveUnstored(value);
    }
    LearntTags learnt = learntOf(result); // Only now, as a serializer may run queries too.
    if (learnt.refusal() != null) {
      countMiss(MissOutcome.NOT_STORED);
      cache.reportUntracked(learnt.refusal());
      return () -> leaveUnstored(value);
    }
    countMiss(MissOutcome.STORABLE);
    return () ->
        lease
            .learn(learnt)
            .handle(
                (current, failure) ->
                    failure == null && current
                        ? fillOrDefer(fill.get(), loadNanos)
                        : withhold(fill.get(), failure))
            .thenCompose(settled -> answer(value, settled))
            .exceptionallyCompose(unexpected -> handOver(Futures.unwrap(unexpected)));
  }

  private LearntTags learntOf(Loaded result) {
    return Objects.requireNonNull(dependencies).of(typedKey, result);
  }

  private CompletableFuture<WriteResult> fillOrDefer(Fill fill, long loadNanos) {
    CacheTransaction transaction = request.transaction();
    if (transaction == null || !transaction.canWrite()) {
      return fill(fill);
    }
    lease.awaitCommit(loadNanos);
    transaction.defer(typedKey, new Uncommitted(fill));
    return CompletableFuture.completedFuture(WriteResult.NOTHING);
  }

  /** A tag that the load learnt was evicted after its data was read, or the store cannot tell. */
  private CompletableFuture<WriteResult> withhold(Fill fill, @Nullable Throwable failure) {
    if (failure == null) {
      cache.events().fillRefused();
    }
    if (request.inWritingTransaction()) {
      return failure == null ? releaseForRetry() : releaseAfter(StoreException.from(failure));
    }
    node.backoffs.succeeded(typedKey.key());
    if (failure == null) {
      return release(
          LeaseKeeper.TO_NEXT_WAITER, fenceHeld -> shared(fill.payload(), lease.dataAsOf(), null));
    }
    StoreException unanswered = StoreException.from(failure);
    holdLocally(fill, node.env.nanos(), unanswered);
    return releaseAfter(unanswered);
  }

  /** The caller has sat through one timeout, and does not wait for the release. */
  @SuppressWarnings("FutureReturnValueIgnored") // A lease that is not freed lapses.
  private CompletableFuture<WriteResult> releaseAfter(StoreException failure) {
    releaseForRetry();
    return CompletableFuture.completedFuture(new WriteResult(false, failure));
  }

  // 4. Fill the entry if the fence is unchanged, and end the flight.

  private record Fill(
      StoredValue value, Duration lifetime, Payload payload, Payload forLocalTier) {}

  /**
   * The result only tells of the store's failure, if any: a fill is not one of the caller's writes.
   */
  private CompletableFuture<WriteResult> fill(Fill fill) {
    node.backoffs.succeeded(typedKey.key());
    long sentAt = node.env.nanos();
    if (lease.isOffline()) {
      lease.end();
      holdLocally(fill, sentAt, null);
      return CompletableFuture.completedFuture(WriteResult.NOTHING);
    }
    List<EntryVersion.Foreign> kept = plan.version().worthKeeping(sentAt, request.policy());
    return lease
        .fill(fill.value(), fill.lifetime(), kept.stream().map(EntryVersion.Foreign::id).toList())
        .handle(
            (receipt, failure) -> {
              if (failure != null) {
                StoreException unacknowledged = StoreException.from(failure);
                holdLocally(fill, sentAt, unacknowledged);
                return new WriteResult(false, unacknowledged);
              }
              if (receipt.isPresent()) {
                written(fill, sentAt, receipt.get(), kept);
                // The fence held after sentAt, so the value missed no eviction made before then.
                flight.end(shared(fill.payload(), sentAt, null));
              } else {
                // An eviction may have come at any time after the load began.
                flight.end(shared(fill.payload(), lease.dataAsOf(), null));
                cache.events().fillRefused();
              }
              return WriteResult.NOTHING;
            });
  }

  private void written(
      Fill fill, long sentAt, EntryStore.Receipt receipt, List<EntryVersion.Foreign> kept) {
    stored = true;
    if (cause != LoadCause.WARMING && request.policy().local().mode() != Policy.Local.Mode.OFF) {
      // The store's clock counts whole milliseconds, and this copy must not outlive the entry.
      EntryVersion version = new EntryVersion(receipt.version(), receipt.recordId(), kept);
      node.keepCopy(
          cache, copyOf(fill, sentAt - 1_000_000, version).with(fill.forLocalTier()), sentAt);
    }
    cache.events().stored(receipt.bytes());
    cache.events().wrote(typedKey.key(), fill.value().ttlMillis());
    if (fill.value().payload() != null) {
      cache.events().filled(fill.value().loadNanos(), fill.value().ttlMillis());
    }
  }

  /**
   * The store cannot confirm the fence, so this node goes by the evictions that it has heard of.
   * The value ages from {@code sentAt}, as a store that timed out may still have written it then.
   */
  private void holdLocally(Fill fill, long sentAt, @Nullable StoreException failure) {
    cache.local().hold(copyOf(fill, sentAt, EntryVersion.UNREAD), sentAt, node.env.draw());
    long cutoff = lease.heardOfNoEviction() ? sentAt : lease.dataAsOf();
    flight.end(shared(fill.payload(), cutoff, failure));
  }

  /** Gives the leader its own object, once the store has answered. */
  private CompletableFuture<Void> answer(
      @Nullable Object value, CompletableFuture<WriteResult> settled) {
    return settled.thenAccept(result -> caller.tell(new Outcome.Own(value, result.storeFailure())));
  }

  // The endings without a fill.

  /** The value is only its caller's, so the waiters all load at once. */
  private CompletableFuture<Void> leaveUnstored(@Nullable Object value) {
    return answer(
        value,
        request.inWritingTransaction()
            ? releaseToEachCaller()
            : removeOldValue().thenCompose(removed -> releaseToEachCaller()));
  }

  /** A null that may not be stored can still be shared. */
  private CompletableFuture<Void> shareNull(LearntTags learnt) {
    if (request.inWritingTransaction()) {
      return leaveUnstored(null);
    }
    long askedAt = node.env.nanos();
    return answer(
        null,
        lease
            .learn(learnt)
            .exceptionally(failure -> false)
            .thenCombine(removeOldValue(), (current, removed) -> current)
            .thenCompose(
                current ->
                    release(
                        new Release(WaiterHint.EACH_NODE),
                        fenceHeld ->
                            shared(
                                Payload.NULL,
                                current && fenceHeld ? askedAt : lease.dataAsOf(),
                                null))));
  }

  /**
   * The origin no longer gives the old value, so it is not served again. If the store fails here,
   * the value is refreshed again by its next reader, which repeats the removal.
   */
  private CompletableFuture<?> removeOldValue() {
    if (plan.old() == null) {
      return CompletableFuture.completedFuture(null);
    }
    return lease
        .removeRecord(plan.version().recordId())
        .exceptionally(failure -> false)
        .thenRun(
            () -> {
              node.fallback.remove(typedKey.key());
              cache.local().remove(typedKey.key());
            });
  }

  /**
   * The failure may be "no such row", so it is not for callers who came after that row's insert.
   */
  @Override
  CompletableFuture<Void> failed(Throwable thrown) {
    LearntTags learnt = learntOf(new Loaded.Vetoed(null));
    if (learnt.tags().isEmpty()) {
      return shareFailure(thrown, true);
    }
    long since = Clock.earlier(learnt.earliest(), lease.dataAsOf());
    if (lease.isOffline() || !node.invalidations.noneSince(since, typedKey.key(), learnt.tags())) {
      flight.close();
      return shareFailure(thrown, true);
    }
    flight.stopAdmitting(); // The store's answer does not cover a caller who comes after it.
    return node.tagsNotEvictedSince(since, learnt.tags())
        .handle(
            (noneEvicted, failure) -> {
              if (failure != null || !noneEvicted) {
                flight.close();
              }
              return failure == null;
            })
        .thenCompose(answered -> shareFailure(thrown, answered));
  }

  /**
   * While there is an older value to serve, the origin is left alone for a time.
   *
   * @param awaitRelease false if the callers have sat through one timeout already
   */
  private CompletableFuture<Void> shareFailure(Throwable thrown, boolean awaitRelease) {
    Release release = LeaseKeeper.TO_NEXT_WAITER;
    if (plan.old() != null) {
      release = node.backoffs.failed(typedKey.key(), lease.failures());
      cache.reportHiddenFailure(thrown, node.env.nanos());
    }
    // What a writing transaction throws may stem from data that nobody else is to see.
    Outcome forWaiters =
        request.inWritingTransaction() ? Outcome.Retry.SETTLED : new Outcome.Failed(thrown);
    CompletableFuture<?> released = release(release, fenceHeld -> forWaiters);
    if (!awaitRelease) {
      flight.end(forWaiters);
      released = CompletableFuture.completedFuture(null);
    }
    return released.thenRun(() -> caller.tell(new Outcome.Failed(thrown)));
  }

  /** A waiter takes the leader's place. */
  @Override
  CompletableFuture<Void> handOver(Throwable thrown) {
    return releaseForRetry().thenRun(() -> caller.tell(new Outcome.Failed(thrown)));
  }

  private CompletableFuture<WriteResult> releaseForRetry() {
    return release(LeaseKeeper.TO_NEXT_WAITER, fenceHeld -> Outcome.Retry.SETTLED);
  }

  private CompletableFuture<WriteResult> releaseToEachCaller() {
    return release(
        new Release(WaiterHint.EACH_CALLER),
        fenceHeld -> new Outcome.Retry(WakeReason.EACH_CALLER));
  }

  /** Frees the lease, and then tells the waiters something that may depend on the fence. */
  private CompletableFuture<WriteResult> release(
      Release release, Function<Boolean, Outcome> outcome) {
    return lease
        .release(release)
        .handle(
            (fenceHeld, failure) -> {
              flight.end(outcome.apply(failure == null && fenceHeld));
              return new WriteResult(false, failure == null ? null : StoreException.from(failure));
            });
  }

  private Outcome shared(Payload payload, long cutoff, @Nullable StoreException failure) {
    return new Outcome.Shared(payload, lease.tagNames(), cutoff, failure);
  }

  private CachedValue copyOf(Fill fill, long writtenAt, EntryVersion version) {
    return new CachedValue(
        typedKey,
        fill.payload(),
        fill.value().lifespan(typedKey.key(), writtenAt, node.env),
        lease.tagNames(),
        lease.dataAsOf(),
        version);
  }

  private void countMiss(MissOutcome outcome) {
    if (cause == LoadCause.MISS || cause == LoadCause.TAKEOVER) {
      boolean offline = plan.protection() == LoadPlan.Protection.OFFLINE;
      cache.events().missed(typedKey.key(), offline ? MissOutcome.OFFLINE : outcome);
    }
  }

  private void countOverrun() {
    CachedValue old = plan.old();
    if (old != null
        && cause.isRefresh()
        && !old.lifespan().at(node.env.nanos(), request.policy(), 1).isServable()) {
      cache.events().refreshOverran();
    }
  }

  /** A fill that waits for its transaction's commit, since the value may hold uncommitted data. */
  private final class Uncommitted implements CacheTransaction.UncommittedLoad {
    private final Fill fill;
    private final long loadedAt = node.env.nanos();

    Uncommitted(Fill fill) {
      this.fill = fill;
    }

    @Override
    public CompletableFuture<Optional<CachedValue>> valueUnlessEvicted() {
      CachedValue copy = copyOf(fill, loadedAt, EntryVersion.UNREAD);
      CachedValue usable =
          lease.isOffline()
              ? copy.with(copy.lifespan().cutOff(loadedAt, node.fallbackTtl.toNanos()))
              : copy;
      return lease
          .confirm()
          .thenApply(fenceHeld -> fenceHeld ? Optional.of(usable) : Optional.empty());
    }

    @Override
    public @Nullable StoreException storeFailure() {
      return lease.isOffline() ? StoreException.notAnswering() : null;
    }

    @Override
    public Set<String> tags() {
      return lease.tagNames();
    }

    @Override
    public CompletableFuture<WriteResult> commit() {
      ValueExpiry expiry = ValueExpiry.in(fill.value().tags().keySet(), node.env);
      return expiry != null && expiry.nanos() - node.env.nanos() <= 0 ? discard() : fill(fill);
    }

    @Override
    public CompletableFuture<WriteResult> discard() {
      return releaseForRetry();
    }
  }
}
