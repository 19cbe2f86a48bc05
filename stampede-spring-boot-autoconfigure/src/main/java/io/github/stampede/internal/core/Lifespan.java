package io.github.stampede.internal.core;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * A value's times, in nanoseconds on this node's clock.
 *
 * @param loadNanos XFetch's Δ: how long the origin took
 * @param cutoff when the value expires even inside a stale window: at its own expiry, or because
 *     this node cannot reach the store
 * @param cutoffSpan the length of the period that ends at {@code cutoff}, for refreshing before its
 *     end
 * @param timeToIdle zero unless the value has one of its own
 */
public record Lifespan(
    long writtenAt,
    long ttl,
    long loadNanos,
    long cutoff,
    long cutoffSpan,
    Ending ending,
    long timeToIdle) {
  private static final long FOREVER = Duration.ofDays(100 * 365).toNanos();
  private static final long LARGEST_DELTA_FLOOR = Duration.ofSeconds(1).toNanos();

  /** Why the TTL ends when it does. */
  public enum Ending {
    POLICY,
    /** The value says so, and has a {@link ValueExpiry}. */
    VALUE,
    /** The application expired it, so it is served only if a load fails. */
    REQUEST
  }

  /** The times of a value with that TTL, zero meaning for ever. */
  public static Lifespan of(long writtenAt, long ttlMillis, long loadNanos) {
    long ttl = ttlMillis == 0 ? FOREVER : TimeUnit.MILLISECONDS.toNanos(ttlMillis);
    return new Lifespan(
        writtenAt, ttl, loadNanos, writtenAt + 2 * FOREVER, FOREVER, Ending.POLICY, 0);
  }

  /** The same times, for a value that is of no use after {@code expiry}. */
  public Lifespan expiringAt(long expiry) {
    long life = Math.min(ttl, expiry - writtenAt);
    return new Lifespan(
        writtenAt, life, loadNanos, writtenAt + life, life, Ending.VALUE, timeToIdle);
  }

  /** The same times, for a value that was expired on request before {@code now}. */
  public Lifespan expiredBefore(long now) {
    long life = Math.min(ttl, now - writtenAt - 1);
    return new Lifespan(writtenAt, life, loadNanos, cutoff, cutoffSpan, Ending.REQUEST, timeToIdle);
  }

  public Lifespan idlingAfter(Duration idle) {
    return idle.isZero()
        ? this
        : new Lifespan(writtenAt, ttl, loadNanos, cutoff, cutoffSpan, ending, idle.toNanos());
  }

  /** The shorter of the value's time-to-idle and the policy's; zero if neither has one. */
  public long timeToIdle(Policy policy) {
    long general = policy.timeToIdle().toNanos();
    return timeToIdle == 0 || (general != 0 && general < timeToIdle) ? general : timeToIdle;
  }

  /** How long a node may go on reading the value before it must tell the store that it does. */
  public long idleInterval(Policy policy) {
    long idle = timeToIdle(policy);
    return idle == 0 ? FOREVER : idle / Policy.IDLE_INTERVALS;
  }

  /** How much longer a reader with that stale window can use the value. */
  public long usefulFor(long now, Duration staleWindow) {
    return Math.min(cutoff - now, writtenAt + ttl + staleWindow.toNanos() - now);
  }

  /** The same times, but expiring no later than {@code span} after {@code start}. */
  public Lifespan cutOff(long start, long span) {
    return start + span - cutoff < 0
        ? new Lifespan(writtenAt, ttl, loadNanos, start + span, span, ending, timeToIdle)
        : this;
  }

  /**
   * Judges the value.
   *
   * @param xfetchDraw the reader's draw, uniform in (0, 1]
   */
  public Freshness at(long now, Policy policy, double xfetchDraw) {
    long untilCutoff = cutoff - now;
    if (untilCutoff <= 0) {
      return Freshness.EXPIRED;
    }
    long staleFor = staleFor(now, policy);
    if (staleFor < 0) {
      boolean due =
          isDue(-staleFor, ttl(policy), policy, xfetchDraw)
              || isLastChance(-staleFor, ttl(policy), policy)
              || isDue(untilCutoff, cutoffSpan, policy, xfetchDraw)
              || isNearOwnExpiry(now, policy);
      return due ? Freshness.DUE : Freshness.FRESH;
    }
    if (ending != Ending.REQUEST && staleFor < policy.staleWhileRevalidate().toNanos()) {
      return Freshness.STALE;
    }
    return staleFor < policy.staleIfError().toNanos() ? Freshness.LAST_RESORT : Freshness.EXPIRED;
  }

  /** How long ago the TTL passed; negative while the value is fresh. */
  public long staleFor(long now, Policy policy) {
    return now - writtenAt - ttl(policy);
  }

  private long ttl(Policy policy) {
    Duration maxAge = policy.maxAge();
    return maxAge == null ? ttl : Math.min(ttl, maxAge.toNanos());
  }

  /** A token must still be good when its reader uses it, so its last tenth is always due. */
  private boolean isNearOwnExpiry(long now, Policy policy) {
    return ending == Ending.VALUE && policy.beta() > 0 && writtenAt + ttl - now <= ttl / 10;
  }

  /**
   * For slow loads, always refresh once the time left is 1.5 load times. A load is slow if it takes
   * over an eighth of the span: XFetch alone would then often start it too late to finish.
   */
  private boolean isLastChance(long left, long span, Policy policy) {
    long threeQuarters = span - span / 4;
    return loadNanos > span / 8
        && loadNanos < threeQuarters
        && policy.beta() > 0
        && left <= Math.min(loadNanos + loadNanos / 2, threeQuarters);
  }

  /**
   * XFetch: refresh when {@code -Δ·β·ln(U)} reaches the time left. The window is capped at half the
   * span, so that a slow loader does not refresh without pause. Δ has a floor, as with a bare 5 ms
   * load the window is so short that most expiries would see no read inside it.
   */
  private boolean isDue(long left, long span, Policy policy, double xfetchDraw) {
    if (left > span / 2) {
      return false;
    }
    long delta = Math.max(loadNanos, Math.min(LARGEST_DELTA_FLOOR, span / 20));
    return -delta * policy.beta() * Math.log(xfetchDraw) >= left;
  }
}
