package io.github.stampede.internal.core;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How one cache or one method behaves. The values were validated where they were read.
 *
 * @param ttl how long a new value is fresh; zero for ever
 * @param maxAge the TTL that an annotation asked for, which also bounds values written by others
 * @param timeToIdle how long an entry that nobody reads is kept; zero for as long as it is of use
 * @param jitter the largest share by which a TTL is shortened
 * @param beta XFetch eagerness; zero turns early refresh off
 * @param nullTtl how long a null is fresh; zero for ever
 * @param maxConcurrentLoads loads of this cache at once on a node; zero for no limit
 * @param maxFleetLoads loads of this cache at once on all nodes; zero for no limit
 */
public record Policy(
    Duration ttl,
    @Nullable Duration maxAge,
    Duration timeToIdle,
    double jitter,
    double beta,
    Duration staleWhileRevalidate,
    Duration staleIfError,
    @Nullable Duration softTimeout,
    boolean cacheNulls,
    Duration nullTtl,
    Refresh refresh,
    Duration lease,
    Duration loadTimeout,
    Duration maxWait,
    int maxWaiters,
    int maxConcurrentLoads,
    int maxFleetLoads,
    Local local,
    Clear clear,
    Invalidation invalidation,
    boolean enabled) {

  /** No duration in a policy may be longer: sums of them must fit in nanoseconds. */
  public static final Duration LONGEST = Duration.ofDays(3650);

  /** A node tells the store of its reads of an entry this many times in a time-to-idle. */
  public static final int IDLE_INTERVALS = 20;

  /** Who runs a refresh. */
  public enum Refresh {
    BY_ANNOTATION,
    BACKGROUND,
    CALLER
  }

  /** How a cache is cleared. */
  public enum Clear {
    /** Its keys are found and deleted. */
    SCAN,
    /** Its token is replaced, which each hit reads. */
    INSTANT
  }

  /** Who evicts a cache's entries when the database changes. */
  public enum Invalidation {
    /** The application. */
    MANUAL,
    /** Each write evicts the entries that read its rows. */
    AUTO
  }

  /**
   * The in-process tier.
   *
   * @param maxBytes if positive, bounds the heap that this cache's copies take
   */
  public record Local(
      Mode mode,
      long maxSize,
      long maxBytes,
      Duration ttl,
      boolean shareInstances,
      Eviction eviction) {
    public static final Local DEFAULTS =
        new Local(Mode.OFF, 10_000, 0, Duration.ofMinutes(1), false);

    public Local(Mode mode, long maxSize, long maxBytes, Duration ttl, boolean shareInstances) {
      this(mode, maxSize, maxBytes, ttl, shareInstances, Eviction.TINYLFU);
    }

    /** Which key a full tier drops. */
    public enum Eviction {
      /** The one that Caffeine's W-TinyLFU expects to be read least. */
      TINYLFU,
      /** The one that was read longest ago. */
      LRU,
      /** The one that was stored first. */
      FIFO
    }

    /** Which keys the tier keeps. */
    public enum Mode {
      OFF,
      ALL,
      HOT
    }
  }

  /** Starts from the documented defaults. */
  public static PolicyBuilder builder() {
    return new PolicyBuilder();
  }

  public Policy withJitter(double share) {
    return new Policy(
        ttl,
        maxAge,
        timeToIdle,
        share,
        beta,
        staleWhileRevalidate,
        staleIfError,
        softTimeout,
        cacheNulls,
        nullTtl,
        refresh,
        lease,
        loadTimeout,
        maxWait,
        maxWaiters,
        maxConcurrentLoads,
        maxFleetLoads,
        local,
        clear,
        invalidation,
        enabled);
  }

  /** How long past its TTL a value can be of use. */
  public Duration staleWindow() {
    return staleIfError.compareTo(staleWhileRevalidate) > 0 ? staleIfError : staleWhileRevalidate;
  }

  /**
   * The TTL of a new value in milliseconds, shortened by {@code draw} in [0, 1); zero for ever.
   *
   * @param own the value's own TTL, if it has one
   */
  public long jitteredTtlMillis(@Nullable Object value, @Nullable Duration own, double draw) {
    Duration full = own != null ? own : value == null ? nullTtl : ttl;
    return full.isZero() ? 0 : Math.max(1, (long) Math.ceil(full.toMillis() * (1 - jitter * draw)));
  }
}
