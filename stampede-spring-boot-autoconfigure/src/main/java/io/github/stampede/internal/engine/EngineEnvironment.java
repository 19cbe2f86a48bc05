package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Clock;

/** Time, chance and threads, given from outside so that a simulation can drive the real engine. */
public interface EngineEnvironment extends Clock {

  /** A number that is uniform in [0, 1). */
  double draw();

  /** A number that no node has used before, and never zero. */
  long token();

  /** Runs a task soon on a thread that may decode and may block in a loader. Never refuses. */
  void execute(Runnable task);

  /**
   * As {@link #execute}, on threads that are kept for loaders, so that they hold up no other task.
   */
  default void executeLoad(Runnable task) {
    execute(task);
  }

  /** Runs a short task that never blocks, after a delay. */
  Timer schedule(long delayNanos, Runnable task);

  /** A task that has yet to run. */
  @FunctionalInterface
  interface Timer {
    Timer NONE = () -> {};

    void cancel();
  }
}
