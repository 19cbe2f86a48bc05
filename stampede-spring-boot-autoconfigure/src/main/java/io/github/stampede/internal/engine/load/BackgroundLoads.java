package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.engine.CallExecutor;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.flight.LocalRefreshWaiter;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.flight.Waiter;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Loads that run after their caller has gone, and only so many at once. */
public final class BackgroundLoads {
  private static final int MOST_AT_ONCE = 128;

  private final Semaphore slots = new Semaphore(MOST_AT_ONCE);
  private volatile boolean stopped;

  /**
   * Takes over the plans, unless the caller has to carry them out itself. Refreshes for which there
   * is no room are dropped: the next reader will try again.
   */
  public boolean take(NodeState node, Request request, Collection<LoadPlan> plans) {
    Origin origin = Objects.requireNonNull(request.origin()).detach();
    if (origin == null) {
      return false;
    }
    if (stopped || !slots.tryAcquire()) {
      boolean optional = plans.stream().allMatch(plan -> plan.cause().isRefresh());
      if (optional) {
        plans.forEach(plan -> plan.flight().end(Outcome.Retry.SETTLED));
      }
      return optional;
    }
    Request detached = request.detachedTo(origin);
    Waiter nobody = new LocalRefreshWaiter(node, request.cacheState());
    List<LoadStep> steps =
        plans.stream().<LoadStep>map(plan -> new KeyLoad(node, detached, plan, nobody)).toList();
    CallExecutor executor = new CallExecutor(node.env);
    try {
      new BatchLoad(node, detached, steps, executor, () -> stopped)
          .start(() -> request.policy().maxWait().toNanos())
          .whenComplete((done, failure) -> slots.release());
    } finally {
      executor.leave();
    }
    return true;
  }

  /** Starts no more, and gives those that are running some time to finish. */
  public void stop(Duration grace) throws InterruptedException {
    stopped = true;
    if (slots.tryAcquire(MOST_AT_ONCE, grace.toNanos(), TimeUnit.NANOSECONDS)) {
      slots.release(MOST_AT_ONCE);
    }
  }
}
