package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.flight.Waiter;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** A load whose result goes to its caller and nowhere else. */
public class UncachedLoad extends LoadStep {

  public UncachedLoad(TypedKey typedKey, LoadCause cause, Waiter caller) {
    super(typedKey, cause, caller);
  }

  @Override
  protected Supplier<CompletableFuture<Void>> loaded(Loaded result, long loadNanos) {
    return () -> tell(new Outcome.Own(result.value(), null));
  }

  @Override
  CompletableFuture<Void> failed(Throwable thrown) {
    return tell(new Outcome.Failed(thrown));
  }

  private CompletableFuture<Void> tell(Outcome outcome) {
    return CompletableFuture.runAsync(() -> caller.tell(outcome), Runnable::run);
  }
}
