package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.write.CacheTransaction;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** How long one read waits for others, over all its flights and queues. */
final class WaitBudget {
  private final Request request;
  private boolean waiting;
  private long since;

  WaitBudget(Request request) {
    this.request = request;
  }

  /** The time left, counted from the first time that this is asked. */
  long left(long now, @Nullable CachedValue fallback) {
    if (!waiting) {
      waiting = true;
      since = now;
    }
    return Math.min(maxWait(), Math.min(softTimeout(fallback), transactionLimit())) - spent(now);
  }

  boolean hasRunOut(long now, @Nullable CachedValue fallback) {
    return waiting && left(now, fallback) <= 0;
  }

  boolean softTimeoutHasPassed(long now, @Nullable CachedValue fallback) {
    return spent(now) >= softTimeout(fallback);
  }

  /** Whether the caller's transaction may wait less long than {@code max-wait}. */
  boolean isShortenedByTransaction() {
    return transactionLimit() < maxWait();
  }

  long spent(long now) {
    return waiting ? now - since : 0;
  }

  private long maxWait() {
    return request.policy().maxWait().toNanos();
  }

  private long softTimeout(@Nullable CachedValue fallback) {
    Duration soft = request.policy().softTimeout();
    return soft == null || fallback == null ? Long.MAX_VALUE : soft.toNanos();
  }

  /**
   * A transaction holds a connection and locks that the load it waits for may need. If it holds
   * leases too, that load's transaction may well be waiting for it, so it yields much sooner.
   */
  private long transactionLimit() {
    CacheTransaction transaction = request.transaction();
    if (transaction == null) {
      return Long.MAX_VALUE;
    }
    long lease = request.policy().lease().toNanos();
    return transaction.holdsLoads() ? lease / 10 : lease;
  }
}
