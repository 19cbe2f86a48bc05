package io.github.stampede.proof.fleet;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.proof.history.Limits;
import io.github.stampede.proof.workload.Layout;
import io.github.stampede.proof.workload.Mix;
import io.github.stampede.proof.workload.WorkloadSettings;
import java.time.Duration;

/** What the real nodes are set up with. All times are short, so that a run sees many of each. */
final class FleetSettings {

  static final int KEYS = 6;
  static final Duration LONGEST_FAULT = ofSeconds(3);

  /** A command can be held back by the network, and then again by a frozen Redis. */
  static final Limits LIMITS =
      of(Layout.STAMPEDE, 0).limits(ofMillis(200), LONGEST_FAULT.multipliedBy(3));

  private FleetSettings() {}

  /** Nodes with even numbers have a local tier. */
  static WorkloadSettings of(Layout layout, int node) {
    Policy.Local.Mode tier = node % 2 == 0 ? Policy.Local.Mode.ALL : Policy.Local.Mode.OFF;
    Policy policy =
        Policy.builder()
            .ttl(ofMillis(1500))
            .staleWhileRevalidate(ofMillis(300))
            .staleIfError(ofMillis(600))
            .lease(ofSeconds(1))
            .loadTimeout(ofMillis(1500))
            .maxFleetLoads(4)
            .local(new Policy.Local(tier, 100, 0, ofSeconds(60), false))
            .build();
    long millisecond = ofMillis(1).toNanos();
    Mix mix =
        new Mix(
            KEYS,
            2,
            0.3,
            false,
            0.3,
            0.02,
            0.02,
            0.5,
            0.05,
            0.0005,
            0.03,
            0.001,
            0.002,
            millisecond,
            60 * millisecond);
    return new WorkloadSettings(layout, policy, ofSeconds(1), ofMillis(300), mix);
  }
}
