package io.github.stampede.internal.core;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Collects settings, later ones winning, and derives the defaults that depend on others. */
public final class PolicyBuilder {
  private static final Duration LONGEST_DEFAULT_NULL_TTL = Duration.ofMinutes(1);

  private Duration ttl = Duration.ofMinutes(5);
  private @Nullable Duration maxAge;
  private Duration timeToIdle = Duration.ZERO;
  private double jitter = 0.1;
  private double beta = 1;
  private Duration staleWhileRevalidate = Duration.ZERO;
  private Duration staleIfError = Duration.ZERO;
  private @Nullable Duration softTimeout;
  private boolean cacheNulls = true;
  private @Nullable Duration nullTtl;
  private Policy.Refresh refresh = Policy.Refresh.BY_ANNOTATION;
  private Duration lease = Duration.ofSeconds(3);
  private Duration loadTimeout = Duration.ofSeconds(30);
  private @Nullable Duration maxWait;
  private int maxWaiters = 10_000;
  private int maxConcurrentLoads;
  private int maxFleetLoads;
  private Policy.Local local = Policy.Local.DEFAULTS;
  private Policy.Clear clear = Policy.Clear.SCAN;
  private Policy.Invalidation invalidation = Policy.Invalidation.MANUAL;
  private boolean enabled = true;

  PolicyBuilder() {}

  public PolicyBuilder ttl(Duration value) {
    ttl = value;
    return this;
  }

  /** Sets a method's own TTL, which holds even for a value that a longer-lived put wrote. */
  public PolicyBuilder methodTtl(Duration value) {
    maxAge = value.isZero() ? null : value;
    return ttl(value);
  }

  public PolicyBuilder timeToIdle(Duration value) {
    timeToIdle = value;
    return this;
  }

  public PolicyBuilder jitter(double value) {
    jitter = value;
    return this;
  }

  public PolicyBuilder beta(double value) {
    beta = value;
    return this;
  }

  public PolicyBuilder staleWhileRevalidate(Duration value) {
    staleWhileRevalidate = value;
    return this;
  }

  public PolicyBuilder staleIfError(Duration value) {
    staleIfError = value;
    return this;
  }

  public PolicyBuilder softTimeout(Duration value) {
    softTimeout = value;
    return this;
  }

  public PolicyBuilder cacheNulls(boolean value) {
    cacheNulls = value;
    return this;
  }

  public PolicyBuilder nullTtl(Duration value) {
    nullTtl = value;
    return this;
  }

  public PolicyBuilder refresh(Policy.Refresh value) {
    refresh = value;
    return this;
  }

  public PolicyBuilder lease(Duration value) {
    lease = value;
    return this;
  }

  public PolicyBuilder loadTimeout(Duration value) {
    loadTimeout = value;
    return this;
  }

  public PolicyBuilder maxWait(Duration value) {
    maxWait = value;
    return this;
  }

  public PolicyBuilder maxWaiters(int value) {
    maxWaiters = value;
    return this;
  }

  public PolicyBuilder maxConcurrentLoads(int value) {
    maxConcurrentLoads = value;
    return this;
  }

  public PolicyBuilder maxFleetLoads(int value) {
    maxFleetLoads = value;
    return this;
  }

  public PolicyBuilder local(Policy.Local value) {
    local = value;
    return this;
  }

  public PolicyBuilder clear(Policy.Clear value) {
    clear = value;
    return this;
  }

  public PolicyBuilder invalidation(Policy.Invalidation value) {
    invalidation = value;
    return this;
  }

  public PolicyBuilder enabled(boolean value) {
    enabled = value;
    return this;
  }

  public Policy build() {
    return new Policy(
        ttl,
        maxAge,
        timeToIdle,
        jitter,
        beta,
        staleWhileRevalidate,
        staleIfError,
        softTimeout,
        cacheNulls,
        nullTtl != null ? nullTtl : defaultNullTtl(),
        refresh,
        lease,
        loadTimeout,
        maxWait != null ? maxWait : loadTimeout.multipliedBy(2),
        maxWaiters,
        maxConcurrentLoads,
        maxFleetLoads,
        local,
        clear,
        invalidation,
        enabled);
  }

  private Duration defaultNullTtl() {
    return ttl.isZero() || ttl.compareTo(LONGEST_DEFAULT_NULL_TTL) > 0
        ? LONGEST_DEFAULT_NULL_TTL
        : ttl;
  }
}
