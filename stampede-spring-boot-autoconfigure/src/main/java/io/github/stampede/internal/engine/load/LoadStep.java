package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.LoadDependencies;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.flight.Waiter;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * One key's part in a {@link BatchLoad}. Its futures never fail, and those that end the load
 * complete once the caller has been told the {@link Outcome}.
 */
public abstract class LoadStep {
  final TypedKey typedKey;
  final LoadCause cause;
  final Waiter caller;

  LoadStep(TypedKey typedKey, LoadCause cause, Waiter caller) {
    this.typedKey = typedKey;
    this.cause = cause;
    this.caller = caller;
  }

  protected boolean needsPermit() {
    return false;
  }

  /** There was no permit, so the origin will not be called. */
  void notAdmitted(Permits.Verdict verdict) {
    caller.tell(new Outcome.NotAdmitted(verdict));
  }

  /**
   * Asks for the right to load. Gives the step that goes on, or nothing if the origin is not
   * needed.
   */
  CompletableFuture<Optional<LoadStep>> acquire() {
    return CompletableFuture.completedFuture(Optional.of(this));
  }

  /**
   * The origin is about to be called.
   *
   * @param dependencies will hold what it depends on
   */
  void begin(LoadDependencies dependencies) {}

  /**
   * The origin returned. This may run the application's validator and serializer, and sends
   * nothing.
   *
   * @return what sends the result to the store
   */
  protected abstract Supplier<CompletableFuture<Void>> loaded(Loaded result, long loadNanos);

  /** The origin threw. */
  abstract CompletableFuture<Void> failed(Throwable thrown);

  /** The load ended for a reason that concerns only its caller, such as an interrupt. */
  CompletableFuture<Void> handOver(Throwable thrown) {
    return failed(thrown);
  }
}
