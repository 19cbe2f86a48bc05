package io.github.stampede.internal.engine.read;

import io.github.stampede.StampedeRejectedValueException;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.Freshness;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.load.Permits;
import io.github.stampede.internal.store.StoreException;
import org.jspecify.annotations.Nullable;

/**
 * Loads a key unless it is fresh or already being loaded. It never waits for another load, counts
 * in no meter of calls, and fails if the store does, since its only purpose is to fill the store.
 */
final class KeyWarming extends KeyTask {
  KeyWarming(CacheCall call, TypedKey typedKey) {
    super(call, typedKey);
  }

  @Override
  void start() {
    if (request.bypasses(typedKey)) {
      skip();
    } else if (node.store.isDown(typedKey.key())) {
      call.fail(StoreException.notAnswering());
    } else {
      call.lookUp(() -> node.fetcher.fetch(typedKey), this::fetched, call::fail);
    }
  }

  private void fetched(FetchedEntry entry) {
    FetchedEntry.Found found = entry.find();
    CachedValue cached = unlessTouched(found.value());
    Freshness freshness =
        cached == null
            ? Freshness.EXPIRED
            : cached.lifespan().at(now(), request.policy(), call.xfetchDraw);
    if (freshness.isFresh()) {
      skip();
    } else {
      call.afterLookups(
          () -> load(freshness == Freshness.EXPIRED ? null : cached, found.version()));
    }
  }

  private void load(@Nullable CachedValue old, EntryVersion version) {
    Flight.Start start = old == null ? Flight.Start.COLD : Flight.Start.OLD_VALUE;
    leadUnlessInFlight(start, LoadCause.WARMING, old, version, flight -> skip());
  }

  @Override
  void resume(Outcome outcome) {
    if (outcome instanceof Outcome.Own own) {
      storeFailure = own.storeFailure();
      finish(own.value(), Answer.Source.LOADED, 0);
    } else if (outcome instanceof Outcome.Looked looked) {
      fetched(looked.entry());
    } else if (outcome instanceof Outcome.Offline down) {
      call.fail(down.failure());
    } else if (outcome instanceof Outcome.NotAdmitted refused) {
      call.fail(
          overload(
              refused.verdict() == Permits.Verdict.QUEUE_FULL
                  ? Permits.QUEUE_IS_FULL
                  : maxWaitPassed()));
    } else if (outcome instanceof Outcome.Failed failed
        && !(failed.thrown() instanceof StampedeRejectedValueException)) {
      call.fail(new LoadFailure(failed.thrown()));
    } else {
      skip(); // Another node is loading it, or the validator rejected this one value of the batch.
    }
  }

  private void skip() {
    finish(null, Answer.Source.NONE, 0);
  }
}
