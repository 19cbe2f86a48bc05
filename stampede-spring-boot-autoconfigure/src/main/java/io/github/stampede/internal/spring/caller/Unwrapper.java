package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.engine.LoadStack;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Gets at the value inside what a method returned. */
interface Unwrapper {
  CompletableFuture<@Nullable Object> valueOf(@Nullable Object returned, LoadStack loadStack);

  /** Whether cancelling the value's future stops the method's work. */
  default boolean passesOnCancellation() {
    return false;
  }

  /** Runs a load under an observation that the caller keeps elsewhere than on its thread. */
  default void observed(Runnable load) {
    load.run();
  }

  /**
   * The unwrapper for work that outlives its caller, and so must stay out of the caller's
   * transaction.
   */
  default Unwrapper detached() {
    return this;
  }
}
