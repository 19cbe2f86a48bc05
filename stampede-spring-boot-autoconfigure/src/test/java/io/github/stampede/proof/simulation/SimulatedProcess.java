package io.github.stampede.proof.simulation;

import io.github.stampede.internal.engine.EngineEnvironment;

/** One node's clock and threads, which can be paused and killed. */
final class SimulatedProcess implements EngineEnvironment {

  private static final long LONGEST_HANDOFF = 200_000;

  private final Timeline timeline;
  private final long origin;
  private long pausedUntil;
  private boolean dead;
  private Runnable afterEachStep = () -> {};

  SimulatedProcess(Timeline timeline) {
    this.timeline = timeline;
    // Some clocks overflow during the run, which only code that compares by difference survives.
    this.origin =
        timeline.chance(0.2)
            ? Long.MAX_VALUE - timeline.upTo(10 * Timeline.SECOND)
            : timeline.random.nextLong();
  }

  /** What this node's clock reads when the timeline's reads zero. */
  long origin() {
    return origin;
  }

  void afterEachStep(Runnable observer) {
    afterEachStep = observer;
  }

  boolean isPaused() {
    return timeline.now() < pausedUntil;
  }

  void pauseUntil(long time) {
    pausedUntil = time;
  }

  void kill() {
    dead = true;
  }

  /** Runs a step in this process. Steps that a pause held up resume in any order. */
  void run(long delay, Runnable step) {
    timeline.after(
        delay,
        () -> {
          if (dead) {
            return;
          }
          if (isPaused()) {
            run(pausedUntil - timeline.now() + timeline.upTo(LONGEST_HANDOFF), step);
          } else {
            step.run();
            afterEachStep.run();
          }
        });
  }

  @Override
  public long nanos() {
    return origin + timeline.now();
  }

  @Override
  public double draw() {
    return timeline.random.nextDouble();
  }

  @Override
  public long token() {
    return timeline.nextSerial();
  }

  @Override
  public void execute(Runnable task) {
    run(timeline.upTo(LONGEST_HANDOFF), task);
  }

  @Override
  public Timer schedule(long delayNanos, Runnable task) {
    boolean[] cancelled = {false};
    run(
        delayNanos,
        () -> {
          if (!cancelled[0]) {
            task.run();
          }
        });
    return () -> cancelled[0] = true;
  }
}
