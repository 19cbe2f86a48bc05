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

/** A load whose result goes to its caller and nowhere else. */
public class UncachedLoad implements LoadStep {
  private final TypedKey typedKey;
  private final LoadCause cause;
  private final Waiter caller;

  public UncachedLoad(TypedKey typedKey, LoadCause cause, Waiter caller) {
    this.typedKey = typedKey;
    this.cause = cause;
    this.caller = caller;
  }

  @Override
  public TypedKey typedKey() {
    return typedKey;
  }

  @Override
  public LoadCause cause() {
    return cause;
  }

  @Override
  public boolean needsPermit() {
    return false;
  }

  @Override
  public void notAdmitted(Permits.Verdict verdict) {
    caller.tell(new Outcome.NotAdmitted(verdict));
  }

  @Override
  public CompletableFuture<Optional<LoadStep>> acquire() {
    return CompletableFuture.completedFuture(Optional.of(this));
  }

  @Override
  public void begin(LoadDependencies dependencies) {}

  @Override
  public Supplier<CompletableFuture<Void>> loaded(Loaded result, long loadNanos) {
    return () -> tell(new Outcome.Own(result.value(), null));
  }

  @Override
  public CompletableFuture<Void> failed(Throwable thrown) {
    return tell(new Outcome.Failed(thrown));
  }

  @Override
  public CompletableFuture<Void> handOver(Throwable thrown) {
    return failed(thrown);
  }

  private CompletableFuture<Void> tell(Outcome outcome) {
    return CompletableFuture.runAsync(() -> caller.tell(outcome), Runnable::run);
  }
}
