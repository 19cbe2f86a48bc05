package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.engine.LoadFailure;
import java.util.concurrent.CompletionException;

/** Takes exceptions out of the wrappers that carried them. */
public final class Failures {
  private Failures() {}

  /** What a future failed with. */
  public static Throwable cause(Throwable failure) {
    return failure instanceof CompletionException && failure.getCause() != null
        ? failure.getCause()
        : failure;
  }

  /** As {@link #cause}, and for a failed load what the method itself threw. */
  public static Throwable original(Throwable failure) {
    Throwable cause = cause(failure);
    return cause instanceof LoadFailure load ? load.thrown() : cause;
  }
}
