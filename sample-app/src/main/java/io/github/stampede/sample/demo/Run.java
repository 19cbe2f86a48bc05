package io.github.stampede.sample.demo;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;

/**
 * An open loop: both sides get each call when it is due, whether or not earlier ones have ended.
 *
 * <p>When the load ends, the last calls get a short time to finish, and those that do not count as
 * failed. So in the end both sides account for the same number of calls.
 */
final class Run {
  /** Long enough for one query on the slow database. */
  static final Duration LAST_CALLS = Duration.ofSeconds(3);

  /** A load this late means that the app was suspended. Catching up would be one huge burst. */
  private static final long MAX_LAG = SECONDS.toNanos(5);

  private static final long SECOND = SECONDS.toNanos(1);
  private static final long IDLE_CHECK = MILLISECONDS.toNanos(10);
  private static final int MAX_EVENTS = 50;

  private final String id = UUID.randomUUID().toString();
  private final Load load;
  private final Conditions conditions;
  private final Callers spring;
  private final Callers stampede;
  private final List<Event> events = new CopyOnWriteArrayList<>();
  private final long startNanos;
  private volatile Tallies tallies = new Tallies(Tally.NONE, Tally.NONE);
  private volatile boolean stopping;
  private volatile boolean suspended;
  private volatile boolean counted;

  private Run(Load load, Side spring, Side stampede, Conditions conditions) {
    this.load = load;
    this.conditions = conditions;
    this.spring = new Callers("spring", spring, load.key());
    this.stampede = new Callers("stampede", stampede, load.key());
    startNanos = System.nanoTime();
  }

  static Run start(Load load, Side spring, Side stampede, Conditions conditions) {
    Run run = new Run(load, spring, stampede, conditions);
    new Thread(run::drive, "demo-load").start();
    return run;
  }

  private void drive() {
    try {
      makeCalls();
      stop();
      awaitLastCalls();
    } finally {
      stopping = true;
      tallies = new Tallies(spring.stop(), stampede.stop());
      conditions.endTroubles();
      counted = true;
    }
  }

  private void makeCalls() {
    for (long call = 0; call < (long) load.rate() * load.seconds(); call++) {
      long due = startNanos + call * SECOND / load.rate();
      waitUntil(due);
      suspended = System.nanoTime() - due > MAX_LAG;
      if (stopping || suspended) {
        return;
      }
      endSecondsBefore(due);
      // The sides take turns at going first.
      (call % 2 == 0 ? spring : stampede).call(due);
      (call % 2 == 0 ? stampede : spring).call(due);
    }
  }

  private void awaitLastCalls() {
    long deadline = System.nanoTime() + LAST_CALLS.toNanos();
    while (!(spring.isIdle() && stampede.isIdle()) && deadline - System.nanoTime() > 0) {
      endSecondsBefore(System.nanoTime());
      LockSupport.parkNanos(IDLE_CHECK);
    }
  }

  private void endSecondsBefore(long nanos) {
    // A suspension of any length adds no more points to the charts than the run had room for.
    long ended = Math.min((nanos - startNanos) / SECOND, load.seconds() + LAST_CALLS.toSeconds());
    while (tallies.spring().seconds().size() < ended) {
      tallies = new Tallies(spring.endSecond(), stampede.endSecond());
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

  /** Ends the load. The run ends when the last calls have. */
  synchronized void stop() {
    if (!stopping) {
      stopping = true;
      conditions.holdForLastCalls();
    }
  }

  Phase phase() {
    if (!stopping) {
      return Phase.RUNNING;
    }
    return counted && spring.hasStopped() && stampede.hasStopped() ? Phase.ENDED : Phase.ENDING;
  }

  /** Marks on the timeline that the key is expired, and does so with the given action. */
  synchronized void expireKey(Runnable expire) {
    Event event = newEvent(Trouble.EXPIRE_KEY);
    expire.run();
    events.add(event);
  }

  /** Begins a trouble that lasts, and marks on the timeline when it begins and really ends. */
  synchronized void begin(Trouble trouble) {
    Event event = newEvent(trouble);
    CompletableFuture<Void> ended = conditions.begin(trouble);
    int index = events.size();
    events.add(event);
    ended.thenRun(() -> events.set(index, event.endedAt(elapsedSeconds())));
  }

  private Event newEvent(Trouble trouble) {
    if (stopping) {
      throw ConflictException.noRun();
    }
    if (events.size() >= MAX_EVENTS) {
      throw new ConflictException(
          "A run takes " + MAX_EVENTS + " troubles at most. Start another.");
    }
    return new Event(trouble, elapsedSeconds(), trouble.duration().toSeconds());
  }

  private double elapsedSeconds() {
    return (System.nanoTime() - startNanos) / (double) SECOND;
  }

  Report report() {
    // Read first, so that a report which says ENDED has the final totals.
    Phase phase = phase();
    Tallies both = tallies;
    return new Report(
        id, load, phase, suspended, both.spring(), both.stampede(), List.copyOf(events));
  }

  enum Phase {
    RUNNING,
    ENDING,
    ENDED
  }

  /** The sides' totals at the same moment. */
  private record Tallies(Tally spring, Tally stampede) {}

  /**
   * A trouble on the timeline.
   *
   * @param seconds how long it lasted, or is due to last if it is still going on
   */
  record Event(Trouble trouble, double atSecond, double seconds) {
    Event endedAt(double second) {
      return new Event(trouble, atSecond, second - atSecond);
    }
  }

  /**
   * What the page shows of a run.
   *
   * @param id differs between runs, even across a restart of the app
   * @param suspended whether the run ended early because the app stood still
   */
  record Report(
      String id,
      Load load,
      Phase phase,
      boolean suspended,
      Tally spring,
      Tally stampede,
      List<Event> events) {}
}
