package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.spring.caller.Caller;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A put or an eviction that one call of a method is to make. It is evaluated apart from being sent,
 * since by its turn the call may be on a thread that lacks what its key is made of.
 */
@FunctionalInterface
public interface PendingWrite {
  /** Evaluates its expressions, given the method's result if it has run. */
  Write evaluate(@Nullable Object result);

  /** An evaluated put or eviction, which any thread may send. */
  @FunctionalInterface
  interface Write {
    Write NONE = caller -> CompletableFuture.completedFuture(null);

    CompletableFuture<?> send(Caller caller);
  }
}
