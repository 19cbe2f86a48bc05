package io.github.stampede.proof.simulation;

import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/** The one clock, the one source of chance and the one thread of a simulation. */
final class Timeline {

  static final long MILLISECOND = 1_000_000;
  static final long SECOND = 1000 * MILLISECOND;

  /** A step that has stopped making progress reads the clock without end. */
  private static final int MOST_READINGS_IN_A_STEP = 1_000_000;

  private record Step(long at, long number, Runnable action) implements Comparable<Step> {
    @Override
    public int compareTo(Step other) {
      return at != other.at ? Long.compare(at, other.at) : Long.compare(number, other.number);
    }
  }

  final RandomGenerator random;
  private final PriorityQueue<Step> steps = new PriorityQueue<>();
  private long now;
  private long serial;
  private int readings;

  Timeline(long seed) {
    random = new SplittableRandom(seed);
  }

  /** The time, which moves on at every reading. */
  long now() {
    if (++readings == MOST_READINGS_IN_A_STEP) {
      throw new IllegalStateException("A step is spinning");
    }
    return ++now;
  }

  /** The time, for an onlooker who must not change the schedule. */
  long peek() {
    return now;
  }

  long nextSerial() {
    return ++serial;
  }

  void after(long delay, Runnable action) {
    steps.add(new Step(now + Math.max(0, delay), nextSerial(), action));
  }

  /** Runs steps until none is left, which is the answer, or until the time or the steps are up. */
  boolean runUntil(long end, int mostSteps) {
    for (int i = 0; i < mostSteps && !steps.isEmpty() && steps.peek().at() <= end; i++) {
      Step step = steps.poll();
      now = Math.max(now, step.at());
      readings = 0;
      step.action().run();
    }
    return steps.isEmpty();
  }

  boolean chance(double share) {
    return share > 0 && random.nextDouble() < share;
  }

  long upTo(long most) {
    return random.nextLong(most + 1);
  }

  @SafeVarargs
  final <T> T oneOf(T... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
