package io.github.stampede.proof.workload;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.proof.history.Limits;
import java.time.Duration;

/**
 * What all nodes of a fleet are set up with.
 *
 * @param timeout of a Redis command
 */
public record WorkloadSettings(
    Layout layout, Policy policy, Duration fallbackTtl, Duration timeout, Mix mix) {

  /** The checker's view of these settings, on a network with the given delays. */
  public Limits limits(Duration roundTrips, Duration lateness) {
    long shortestTtl = (long) (policy.ttl().toNanos() * (1 - policy.jitter()));
    boolean loadsMayLetDown =
        mix.failing() > 0
            || mix.stuck() > 0
            || policy.softTimeout() != null
            || policy.maxWaiters() < 100
            || policy.maxConcurrentLoads() + policy.maxFleetLoads() > 0;
    // In place, the key's expiry ends a value, and Redis keeps a key through its last millisecond.
    return new Limits(
        policy.ttl().plusMillis(layout == Layout.IN_PLACE ? 1 : 0).toNanos(),
        shortestTtl,
        policy.beta() == 0 ? shortestTtl : shortestTtl / 2,
        policy.beta() == 0 ? Long.MAX_VALUE : shortestTtl / 8,
        (loadsMayLetDown ? policy.staleWindow() : policy.staleWhileRevalidate()).toNanos(),
        policy.lease().toNanos(),
        policy.loadTimeout().toNanos(),
        policy.local().mode() != Policy.Local.Mode.OFF,
        policy.local().ttl().toNanos(),
        fallbackTtl.toNanos(),
        timeout.toNanos(),
        roundTrips.toNanos(),
        lateness.toNanos());
  }
}
