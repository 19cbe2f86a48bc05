package io.github.stampede.internal.warm;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How far a cache's latest warming on this node has come.
 *
 * @param keys how many have been dealt with
 * @param loaded how many of them this node loaded
 * @param failed how many were in batches that failed
 * @param failure the class of the latest exception. Its message might hold the application's data.
 */
public record WarmingProgress(
    State state, long keys, long loaded, long failed, Duration elapsed, @Nullable String failure) {

  static final WarmingProgress IDLE = new WarmingProgress(State.IDLE, 0, 0, 0, Duration.ZERO, null);

  /** Where a run stands. */
  public enum State {
    /** There has been none. */
    IDLE,
    RUNNING,
    /** It reached the last key, though some batches may have failed. */
    DONE,
    /** It gave up, and will be tried again. */
    FAILED,
    /** The application is shutting down, or the cache is switched off. */
    STOPPED
  }

  /** How many keys were fresh, or being loaded by somebody else. */
  public long skipped() {
    return keys - loaded - failed;
  }

  WarmingProgress stillRunning() {
    return new WarmingProgress(State.RUNNING, keys, loaded, failed, elapsed, failure);
  }
}
