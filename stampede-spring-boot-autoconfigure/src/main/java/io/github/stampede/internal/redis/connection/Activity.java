package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.core.Clock;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Whether a node is using Redis, which decides how often it checks on it, as some services bill
 * each command. A ping is due every 400 ms while there are requests or copies of entries, and every
 * 15 seconds on an idle node. So is a heartbeat, except that requests alone need only one a second:
 * they show an outage themselves. At one fixed pace, an idle node is never quiet in {@code
 * IdleTopologyTest}.
 */
final class Activity {
  private static final long BUSY_NANOS = TimeUnit.MILLISECONDS.toNanos(400);
  private static final long HEARTBEAT_WITHOUT_COPIES_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(15);

  /** Noted beyond what a read asks for, so that the reads which follow it write nothing. */
  private static final long SPARE_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  private final Clock clock;
  private final AtomicLong copiesUntil;
  private volatile boolean used;
  private long now = System.nanoTime();
  private long usedAt = now;
  private int primaries = 1;

  Activity(Clock clock) {
    this.clock = clock;
    this.copiesUntil = new AtomicLong(clock.nanos());
  }

  /** Notes a use of Redis. For any thread, and cheap enough for every read. */
  void note() {
    if (!used) {
      used = true;
    }
  }

  /** Says that the node relies on a copy of an entry for this long. For any thread. */
  void noteFor(long nanos) {
    long until = clock.nanos() + nanos;
    if (until - copiesUntil.get() > 0) {
      copiesUntil.accumulateAndGet(
          until + SPARE_NANOS, (known, given) -> given - known > 0 ? given : known);
    }
  }

  /** Each primary is checked, so an idle node waits longer the more of them there are. */
  void tick(long realNow, int primaries) {
    this.now = realNow;
    this.primaries = primaries;
    if (isBusy()) {
      used = false;
      usedAt = realNow;
    }
  }

  /** Whether there has been no use since this tick, and there is no local copy. */
  boolean isIdleSince(long time) {
    return usedAt - time <= 0 && !isBusy();
  }

  private boolean isBusy() {
    return used || hasCopies();
  }

  private boolean hasCopies() {
    return copiesUntil.get() - clock.nanos() > 0;
  }

  /** Whether to repeat a heartbeat that was last sent at this time. */
  boolean isHeartbeatDue(long sentAt) {
    return isDue(sentAt) && (hasCopies() || now - sentAt >= HEARTBEAT_WITHOUT_COPIES_NANOS);
  }

  /** Whether to repeat a check that was last made at this time. */
  boolean isDue(long checkedAt) {
    return now - checkedAt >= (isIdleSince(checkedAt) ? primaries * IDLE_NANOS : BUSY_NANOS);
  }
}
