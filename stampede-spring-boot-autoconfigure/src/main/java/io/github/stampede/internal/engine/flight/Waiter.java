package io.github.stampede.internal.engine.flight;

/** A caller in a flight. */
public interface Waiter {
  /** When its call began. */
  long arrivedAt();

  /** Gives it the outcome, from any thread and without blocking. */
  void tell(Outcome outcome);
}
