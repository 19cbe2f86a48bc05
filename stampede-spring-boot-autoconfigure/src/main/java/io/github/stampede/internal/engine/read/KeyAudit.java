package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.load.UncachedLoad;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * A load for an audit, or for a cached call inside one. It stays under the load caps, stores
 * nothing, and is not counted as a read. An audit gets no answer for a value that the cache would
 * refuse, since that may be a stand-in for a failure.
 */
final class KeyAudit extends KeyTask {
  private boolean refused;

  KeyAudit(CacheCall call, TypedKey typedKey) {
    super(call, typedKey);
  }

  @Override
  void start() {
    call.afterLookups(() -> call.load(this, new Load()));
  }

  @Override
  void resume(Outcome outcome) {
    if (outcome instanceof Outcome.Own own) {
      finish(own.value(), refused ? Answer.Source.NONE : Answer.Source.BYPASS, 0);
    } else if (outcome instanceof Outcome.Failed failed) {
      call.fail(new LoadFailure(failed.thrown()));
    } else {
      call.fail(overload("the load cap has no room for an audit"));
    }
  }

  private final class Load extends UncachedLoad {
    Load() {
      super(KeyAudit.this.typedKey, LoadCause.AUDIT, KeyAudit.this);
    }

    @Override
    protected boolean needsPermit() {
      return firstFlightState() == Flight.State.QUEUED;
    }

    @Override
    protected Supplier<CompletableFuture<Void>> loaded(Loaded result, long loadNanos) {
      refused =
          request.loadStack().equals(LoadStack.AUDIT)
              && (result instanceof Loaded.Vetoed
                  || request.cacheState().rejection(result.value()) != null);
      return super.loaded(result, loadNanos);
    }
  }
}
