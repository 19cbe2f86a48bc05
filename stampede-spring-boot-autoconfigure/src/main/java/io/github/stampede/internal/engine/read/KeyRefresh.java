package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.load.KeyLoad;
import io.github.stampede.internal.engine.load.Permits;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.store.StoreException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Replaces a key's value with one that is loaded after the call began. Readers keep the old value
 * meanwhile.
 *
 * <p>It takes the lease as any load does, so it waits for a load that is under way. That load may
 * have read the origin too early, but the next one cannot have: each write ends the fence of all
 * earlier loads. So a refresh that sees the value written twice takes the second, and refreshes
 * that arrive together cost two loads. One that is too slow to see the first write costs another.
 */
final class KeyRefresh extends KeyTask {
  private final WaitBudget budget;
  private boolean hasLooked;
  private byte @Nullable [] lastRecordId;
  private int writesSeen;
  private int failuresSeen;

  /** Whether the next outcome is that of this task's own load. */
  private boolean leading;

  /** Null unless its own load may be stored. */
  private @Nullable KeyLoad load;

  KeyRefresh(CacheCall call, TypedKey typedKey) {
    super(call, typedKey);
    this.budget = new WaitBudget(request);
  }

  @Override
  void start() {
    if (request.transaction() != null || request.bypasses(typedKey)) {
      loadWithoutStoring();
    } else {
      // From here on, no transaction whose snapshot is older than this call can store a value.
      call.lookUp(() -> node.store.announce(typedKey.key()), done -> look(), this::goOffline);
    }
  }

  private void look() {
    call.lookUp(() -> node.fetcher.fetchOriginal(typedKey), this::fetched, this::goOffline);
  }

  private void fetched(FetchedEntry entry) {
    FetchedEntry.Found found = entry.find();
    EntryVersion version = found.version();
    CachedValue value = found.value();
    if (value != null && !Arrays.equals(version.recordId(), lastRecordId)) {
      lastRecordId = version.recordId();
      writesSeen += hasLooked ? 1 : 0;
    }
    hasLooked = true;
    if (value != null && writesSeen >= 2 && canStandIn(value)) {
      answerAfter(this::dropCopies, value.payload().value(), Answer.Source.SHARED);
    } else {
      call.afterLookups(() -> leadOrJoin(version));
    }
  }

  /** Records of other types may be older, and a load around this call learns only from a load. */
  private boolean canStandIn(CachedValue value) {
    return value.lifespan().at(now(), request.policy(), 1).isFresh()
        && value.seen().foreign().isEmpty()
        && request.loadStack().dependencies() == null;
  }

  private void leadOrJoin(EntryVersion seen) {
    EntryVersion keepingNothing = new EntryVersion(seen.stamp(), seen.recordId(), List.of());
    load =
        leadUnlessInFlight(
            Flight.Start.OLD_VALUE, LoadCause.REQUESTED, null, keepingNothing, this::waitIn);
    leading = load != null;
  }

  private void waitIn(Flight flight) {
    join(flight, () -> giveUp(maxWaitPassed()), this::look);
  }

  private void goOffline(StoreException failure) {
    storeFailure = failure;
    loadWithoutStoring();
  }

  private void loadWithoutStoring() {
    leading = true;
    load = null;
    loadUncached(LoadCause.REQUESTED);
  }

  @Override
  void resume(Outcome outcome) {
    boolean led = leading;
    leading = false;
    if (outcome instanceof Outcome.Own own) {
      noteFailure(own.storeFailure());
      answerAfter(this::endOldValue, own.value(), Answer.Source.LOADED);
    } else if (outcome instanceof Outcome.Failed failed && (led || ++failuresSeen >= 2)) {
      failed(failed.thrown());
    } else if (outcome instanceof Outcome.Busy busy) {
      waitIn(busy.flight());
    } else if (outcome instanceof Outcome.Offline down) {
      goOffline(down.failure());
    } else if (outcome instanceof Outcome.NotAdmitted refused) {
      notAdmitted(refused.verdict());
    } else {
      look();
    }
  }

  private void notAdmitted(Permits.Verdict verdict) {
    if (verdict == Permits.Verdict.QUEUE_FULL) {
      giveUp(Permits.QUEUE_IS_FULL);
    } else if (waitLeft() <= 0) {
      giveUp(maxWaitPassed());
    } else {
      start();
    }
  }

  /** Whatever became of the new value, the old one is not served after the call. */
  private CompletableFuture<WriteResult> endOldValue() {
    if (load != null) {
      return load.wasStored()
          ? dropCopies()
          : load.earlierLoadsAreFencedOff().thenCompose(this::evictOldValue);
    }
    CacheTransaction transaction = request.transaction();
    if (transaction != null && transaction.expire(request.cacheState(), typedKey.key())) {
      return CompletableFuture.completedFuture(WriteResult.NOTHING);
    }
    return storeFailure != null
        ? node.writes.evict(request.cacheState(), typedKey.key())
        : node.writes.conditional().expire(request.cacheState(), typedKey.key());
  }

  /** Stopping a later load too would make each of a queue of refreshes stop the next. */
  private CompletableFuture<WriteResult> evictOldValue(boolean earlierLoadsAreFencedOff) {
    return earlierLoadsAreFencedOff
        ? node.writes.conditional().evictIfStored(request.cacheState(), typedKey.key())
        : node.writes.evict(request.cacheState(), typedKey.key());
  }

  private CompletableFuture<WriteResult> dropCopies() {
    return node.writes.conditional().dropCopies(typedKey.key());
  }

  private void answerAfter(
      Supplier<CompletableFuture<WriteResult>> write,
      @Nullable Object value,
      Answer.Source source) {
    call.lookUp(
        write,
        written -> {
          storeFailure = storeFailure != null ? storeFailure : written.storeFailure();
          finish(value, source, 0); // It is neither a hit nor a miss.
        },
        call::fail);
  }

  @Override
  long waitLeft() {
    return budget.left(now(), null);
  }
}
