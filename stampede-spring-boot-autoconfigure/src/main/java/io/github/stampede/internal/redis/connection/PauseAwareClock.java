package io.github.stampede.internal.redis.connection;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Counts the time in which this node was able to hear from Redis. It ticks on the thread that reads
 * the replies, and a late tick counts for little. So a pause for garbage collection, a starved CPU
 * or class loading is never taken for Redis's silence. On the real clock, a paused node blames
 * Redis in {@code OutageTest}.
 */
final class PauseAwareClock {
  private static final long LONGEST_TICK = TimeUnit.MILLISECONDS.toNanos(25);
  private static final long SHORTEST_TICK = TimeUnit.MILLISECONDS.toNanos(1);

  private final long timeout;
  private final long tick;

  /**
   * Two ticks under the timeout: one to notice that the time is up, and one for callers to turn to
   * the origin.
   */
  private final long limit;

  private long tickedAt = System.nanoTime();
  private long counted;

  PauseAwareClock(Duration timeout) {
    this.timeout = timeout.toNanos();
    tick = Math.max(SHORTEST_TICK, Math.min(LONGEST_TICK, this.timeout / 20));
    limit = this.timeout - 2 * Math.min(tick, this.timeout / 20);
  }

  long tickNanos() {
    return tick;
  }

  long timeoutNanos() {
    return timeout;
  }

  long timeoutMillis() {
    return timeout / 1_000_000;
  }

  /** An excused tick counts for nothing. */
  void tick(boolean excused) {
    long before = tickedAt;
    tickedAt = System.nanoTime();
    counted += excused ? 0 : Math.min(tickedAt - before, 2 * tick);
  }

  /** The counted time, as of the last tick. */
  long now() {
    return counted;
  }

  /** The real time of the last tick, for what is due by the clock. */
  long realNow() {
    return tickedAt;
  }

  /** How long something that began then has left at the least. */
  long left(long since) {
    return limit - (counted - since) - tick;
  }

  boolean hasTimedOut(long since) {
    return counted - since >= limit;
  }

  /** Whether a connection that began to open then has had its chance. */
  boolean hasFailedToOpen(long since) {
    return counted - since >= timeout + RedisCommands.OPENING_TIME.toNanos();
  }
}
