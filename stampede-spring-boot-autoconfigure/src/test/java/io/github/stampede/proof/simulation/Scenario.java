package io.github.stampede.proof.simulation;

import static io.github.stampede.proof.simulation.Timeline.MILLISECOND;
import static io.github.stampede.proof.simulation.Timeline.SECOND;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.proof.history.Limits;
import io.github.stampede.proof.workload.Layout;
import io.github.stampede.proof.workload.Mix;
import io.github.stampede.proof.workload.WorkloadSettings;
import java.time.Duration;

/**
 * What a seed asks for. Each feature is off in many seeds, as a rare race between two of them is
 * drowned when all are on.
 *
 * @param span how long callers keep coming
 * @param cancelled the share of calls that their caller gives up
 * @param mishaps the share of commands and messages that are lost, late or doubled
 * @param faults how many pauses, crashes, cuts and restarts there are
 * @param unprotected the share of calls that go to nodes without Stampede
 */
record Scenario(
    Weather weather,
    WorkloadSettings settings,
    int nodes,
    int calls,
    long span,
    double cancelled,
    double mishaps,
    int faults,
    double unprotected) {

  static final Duration TIMEOUT = ofMillis(200);
  static final long LONGEST_HOP = 3 * MILLISECOND;
  static final long LONGEST_DELAY = 2 * SECOND;
  static final long LONGEST_PAUSE = 3 * SECOND;

  enum Weather {
    /** One key, read steadily through several expiries. */
    HOT,
    /** Nothing fails and nothing is evicted, so nothing excuses a second load. */
    CALM,
    /** Callers and the origin do their worst, on a sound network. */
    BUSY,
    /** So do the network, the nodes and Redis. */
    STORMY
  }

  static Scenario draw(Timeline dice, Layout layout, boolean learning) {
    int draw = dice.random.nextInt(32);
    if (draw == 0) {
      return hot(dice, layout, learning);
    }
    Weather weather = draw < 6 ? Weather.CALM : draw < 14 ? Weather.BUSY : Weather.STORMY;
    double trouble = weather == Weather.CALM ? 0 : 1;
    double storm = weather == Weather.STORMY ? 1 : 0;
    Mix mix =
        new Mix(
            dice.oneOf(1, 2, 3, 5),
            dice.oneOf(1, 1, 2),
            dice.oneOf(0.0, 0.0, 0.5, 1.0),
            learning,
            dice.oneOf(0.0, 0.3, 0.8),
            trouble * dice.oneOf(0.0, 0.03, 0.1, 0.25),
            trouble * dice.oneOf(0.0, 0.0, 0.05, 0.3),
            dice.oneOf(0.0, 0.5, 1.0),
            dice.oneOf(0.0, 0.0, 0.3),
            trouble * dice.oneOf(0.0, 0.0, 0.0, 0.05),
            trouble * dice.oneOf(0.0, 0.0, 0.1, 0.5),
            trouble * dice.oneOf(0.0, 0.0, 0.0, 0.3),
            trouble * dice.oneOf(0.0, 0.0, 0.05, 0.3),
            MILLISECOND,
            dice.oneOf(5L, 60L, 400L, 1400L) * MILLISECOND);
    return new Scenario(
        weather,
        new WorkloadSettings(
            layout,
            policy(dice, weather, layout),
            ofMillis(dice.oneOf(0, 700, 2500, 2500)),
            TIMEOUT,
            mix),
        dice.oneOf(1, 2, 3, 3, 4),
        dice.oneOf(40, 100, 200),
        dice.oneOf(1L, 4L, 10L) * SECOND,
        dice.oneOf(0.0, 0.0, 0.15),
        storm * dice.oneOf(0.0, 0.01, 0.05, 0.2),
        (int) (storm * dice.oneOf(0, 1, 3, 6)),
        layout == Layout.IN_PLACE ? dice.oneOf(0.0, 0.1, 0.4, 0.4) : 0);
  }

  boolean waitsOnlyForLoads() {
    Policy policy = settings.policy();
    return weather != Weather.STORMY
        && settings.mix().transactions() == 0
        && policy.maxConcurrentLoads() + policy.maxFleetLoads() == 0;
  }

  Limits limits() {
    return settings.limits(ofMillis(40), Duration.ofNanos(LONGEST_DELAY + LONGEST_PAUSE));
  }

  private static Policy policy(Timeline dice, Weather weather, Layout layout) {
    PolicyBuilder policy =
        common(dice)
            .ttl(ofMillis(dice.oneOf(300, 1500, 20_000)))
            .beta(dice.oneOf(0.0, 1.0, 1.0))
            .staleWhileRevalidate(ofMillis(dice.oneOf(0, 0, 800)))
            .staleIfError(ofMillis(dice.oneOf(0, 0, 3000)))
            .maxConcurrentLoads(dice.oneOf(0, 0, 0, 1, 2))
            .maxFleetLoads(dice.oneOf(0, 0, 0, 1, 2));
    if (dice.chance(0.25)) {
      policy.softTimeout(ofMillis(50));
    }
    if (weather == Weather.CALM) {
      policy.loadTimeout(ofSeconds(30));
    } else if (dice.chance(0.1)) {
      policy.maxWaiters(2);
    }
    if (layout != Layout.IN_PLACE && dice.chance(0.3)) {
      policy.clear(Policy.Clear.INSTANT);
    }
    return policy.build();
  }

  /** Sixty reads in each Δ, so that a cliff by bad luck is less likely than one in 10⁸. */
  private static Scenario hot(Timeline dice, Layout layout, boolean learning) {
    long load = 200 * MILLISECOND;
    Mix mix =
        new Mix(
            1,
            1,
            dice.oneOf(0.0, 1.0),
            learning,
            0,
            0,
            0,
            dice.oneOf(0.0, 1.0),
            0,
            0,
            0,
            0,
            0,
            load,
            0);
    Policy policy = common(dice).ttl(ofMillis(1600)).build();
    return new Scenario(
        Weather.HOT,
        new WorkloadSettings(layout, policy, ofSeconds(1), TIMEOUT, mix),
        dice.oneOf(1, 3),
        1200,
        20 * load,
        0,
        0,
        0,
        0);
  }

  private static PolicyBuilder common(Timeline dice) {
    Policy.Local.Mode mode =
        dice.oneOf(
            Policy.Local.Mode.OFF,
            Policy.Local.Mode.OFF,
            Policy.Local.Mode.ALL,
            Policy.Local.Mode.ALL,
            Policy.Local.Mode.HOT);
    return Policy.builder()
        .jitter(dice.oneOf(0.0, 0.1))
        .lease(ofSeconds(1))
        .loadTimeout(ofSeconds(2))
        .local(new Policy.Local(mode, 100, 0, ofMillis(dice.oneOf(500, 60_000)), false));
  }
}
