package io.github.stampede.internal.engine;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Loads that run after their caller has gone, and only so many at once. */
final class Background {
  private static final int MOST_AT_ONCE = 128;

  private final Semaphore slots = new Semaphore(MOST_AT_ONCE);
  private volatile boolean stopped;

  /**
   * Takes over the plans, unless the caller has to carry them out itself. Refreshes for which there
   * is no room are dropped: the next reader will try again.
   */
  boolean take(Node node, Request request, Collection<Plan> plans) {
    Origin origin = Objects.requireNonNull(request.origin()).detach();
    if (origin == null) {
      return false;
    }
    if (stopped || !slots.tryAcquire()) {
      boolean optional = plans.stream().allMatch(plan -> plan.cause().isRefresh());
      if (optional) {
        plans.forEach(plan -> plan.flight().end(new Outcome.Retry(Wake.SETTLED)));
      }
      return optional;
    }
    Request detached = request.detachedTo(origin);
    Waiter nobody = new StandIn(node, request.region());
    List<Lead> leads = plans.stream().map(plan -> new Lead(node, detached, plan, nobody)).toList();
    Lane lane = new Lane(node.env);
    try {
      new Load(node, detached, leads, lane, () -> stopped)
          .start(() -> request.policy().maxWait().toNanos())
          .whenComplete((done, failure) -> slots.release());
    } finally {
      lane.leave();
    }
    return true;
  }

  /** Starts no more, and gives those that are running some time to finish. */
  void stop(Duration grace) throws InterruptedException {
    stopped = true;
    if (slots.tryAcquire(MOST_AT_ONCE, grace.toNanos(), TimeUnit.NANOSECONDS)) {
      slots.release(MOST_AT_ONCE);
    }
  }
}
