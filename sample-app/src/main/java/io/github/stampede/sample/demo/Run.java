package io.github.stampede.sample.demo;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;

/**
 * An open loop: both sides get each call when it is due, whether or not earlier ones have ended.
 */
final class Run {
  private static final long SECOND = SECONDS.toNanos(1);
  private static final int MAX_EVENTS = 50;

  private final Load load;
  private final Callers spring;
  private final Callers stampede;
  private final List<Event> events = new CopyOnWriteArrayList<>();
  private final long startNanos;
  private volatile boolean stopping;

  private Run(Load load, Side spring, Side stampede) {
    this.load = load;
    this.spring = new Callers("spring", spring, load.key());
    this.stampede = new Callers("stampede", stampede, load.key());
    startNanos = System.nanoTime();
  }

  static Run start(Load load, Side spring, Side stampede) {
    Run run = new Run(load, spring, stampede);
    new Thread(run::drive, "demo-load").start();
    return run;
  }

  private void drive() {
    try {
      for (long call = 1; call <= (long) load.rate() * load.seconds() && !stopping; call++) {
        long due = startNanos + (call - 1) * SECOND / load.rate();
        waitUntil(due);
        // The sides take turns at going first.
        (call % 2 == 0 ? spring : stampede).call(due);
        (call % 2 == 0 ? stampede : spring).call(due);
        if (call % load.rate() == 0) {
          waitUntil(startNanos + call / load.rate() * SECOND);
          spring.endSecond();
          stampede.endSecond();
        }
      }
    } finally {
      stopping = true;
      spring.stop();
      stampede.stop();
    }
  }

  private static void waitUntil(long nanos) {
    while (nanos - System.nanoTime() > 0) {
      LockSupport.parkNanos(nanos - System.nanoTime());
    }
  }

  Load load() {
    return load;
  }

  void stop() {
    stopping = true;
  }

  Phase phase() {
    if (!stopping) {
      return Phase.RUNNING;
    }
    return spring.hasStopped() && stampede.hasStopped() ? Phase.ENDED : Phase.ENDING;
  }

  /** Causes a trouble, if the run has room for another, and marks it on the timeline. */
  void record(Trouble trouble, Runnable cause) {
    if (events.size() >= MAX_EVENTS) {
      throw new ConflictException(
          "A run takes " + MAX_EVENTS + " troubles at most. Start another.");
    }
    double at = (System.nanoTime() - startNanos) / (double) SECOND;
    cause.run();
    events.add(new Event(trouble, at, trouble.duration().toSeconds()));
  }

  Report report() {
    return new Report(load, phase(), spring.tally(), stampede.tally(), List.copyOf(events));
  }

  enum Phase {
    RUNNING,
    ENDING,
    ENDED
  }

  record Event(Trouble trouble, double atSecond, long seconds) {}

  record Report(Load load, Phase phase, Tally spring, Tally stampede, List<Event> events) {}
}
