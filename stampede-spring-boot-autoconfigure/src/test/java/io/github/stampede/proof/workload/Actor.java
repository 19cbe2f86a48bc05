package io.github.stampede.proof.workload;

import io.github.stampede.proof.history.Event;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;

/**
 * What anyone who takes part in a history needs: its clock, chance, ids, and a place for events.
 */
public interface Actor {
  /** The time on the history's clock. */
  long now();

  RandomGenerator random();

  /** A number that is positive and unique in the fleet. */
  long nextId();

  void record(Event event);

  /** Lets time pass, by blocking or not. */
  CompletableFuture<Void> sleep(long nanos);
}
