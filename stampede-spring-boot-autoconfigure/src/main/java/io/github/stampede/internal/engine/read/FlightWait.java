package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.flight.Waiter;

/**
 * One read's wait in a flight, with its time limit. An outcome that arrives after the end is
 * dropped.
 */
final class FlightWait implements Waiter {
  private final KeyTask task;
  private final Flight flight;
  private final Runnable onTimeout;
  private EngineEnvironment.Timer timer = EngineEnvironment.Timer.NONE;
  private boolean ended;

  FlightWait(KeyTask task, Flight flight, Runnable onTimeout) {
    this.task = task;
    this.flight = flight;
    this.onTimeout = onTimeout;
  }

  @Override
  public long arrivedAt() {
    return task.arrivedAt();
  }

  @Override
  public void tell(Outcome outcome) {
    task.call.later(
        () -> {
          if (!ended) {
            end();
            task.resume(outcome);
          }
        });
  }

  void startTimer() {
    timer = task.node.env.schedule(task.waitLeft(), () -> task.call.later(this::timerFired));
  }

  void end() {
    ended = true;
    timer.cancel();
    flight.leave(this);
  }

  private void timerFired() {
    if (ended) {
      return;
    }
    if (task.waitLeft() <= 0) {
      end();
      onTimeout.run();
    } else {
      startTimer(); // The soft timeout came, but the value that it would serve has expired.
    }
  }
}
