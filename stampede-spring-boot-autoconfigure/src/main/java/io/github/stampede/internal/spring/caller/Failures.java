package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.engine.LoadFailure;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Takes exceptions out of the wrappers that carried them. */
public final class Failures {
  private Failures() {}

  /** Waits for a future, and throws an unchecked failure as it is. */
  public static <T> T join(CompletableFuture<T> future) {
    try {
      return future.join();
    } catch (CompletionException failure) {
      throw failure.getCause() instanceof RuntimeException cause ? cause : failure;
    }
  }

  /** What a future failed with, and for a failed load what the method itself threw. */
  public static Throwable original(Throwable failure) {
    Throwable cause = Futures.unwrap(failure);
    return cause instanceof LoadFailure load ? load.thrown() : cause;
  }
}
