package io.github.stampede.internal.core;

/** What a reader may do with a value now. */
public enum Freshness {
  /** Serve it. */
  FRESH,
  /** Serve it, and refresh it: it is still fresh, but XFetch chose this reader. */
  DUE,
  /** Serve it, and refresh it: it is inside {@code stale-while-revalidate}. */
  STALE,
  /** Load, and serve it only if that fails or is slow: it is inside {@code stale-if-error}. */
  LAST_RESORT,
  /** Never serve it. */
  EXPIRED;

  /** Whether the value may be served without asking the origin. */
  public boolean isServable() {
    return this == FRESH || this == DUE || this == STALE;
  }

  /** Whether the TTL has yet to pass. */
  public boolean isFresh() {
    return this == FRESH || this == DUE;
  }
}
