package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.TypedKey;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Where values come from: the user's method. */
@FunctionalInterface
public interface Origin {

  /**
   * Loads the typed keys, giving one result for each, in order. For a blocking call this runs on
   * the caller's thread. It may run more than once in a call for many typed keys. A {@link
   * CancellationException} or an interrupt is not shared with waiters: one of them takes over.
   *
   * @param loadStack current on this thread meanwhile, and to be carried to where the work goes on
   */
  CompletionStage<List<Loaded>> load(List<TypedKey> typedKeys, LoadStack loadStack)
      throws Throwable;

  /** Whether the loads of an asynchronous call must stay off the thread that started it. */
  default boolean needsWorker() {
    return false;
  }

  /** Whether a load does all its work before it returns, so that its queries can be seen. */
  default boolean staysOnItsThread() {
    return true;
  }

  /** Runs a load with the caller's context in place, where that may be on another thread. */
  default void inContext(Runnable load) {
    load.run();
  }

  /**
   * An origin that may be used once on another thread, after the caller has gone; or null if only
   * the caller may load. For a blocking call this runs on the caller's thread.
   */
  default @Nullable Origin detach() {
    return null;
  }
}
