package io.github.stampede.internal.warm;

import io.github.stampede.internal.core.Clock;

/** The time of a run, and its pauses. */
interface WarmingClock extends Clock {

  /** Waits, and answers false as soon as the run is to stop. */
  boolean pause(long nanos) throws InterruptedException;
}
