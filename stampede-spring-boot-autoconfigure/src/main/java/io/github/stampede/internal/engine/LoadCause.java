package io.github.stampede.internal.engine;

/** Why the origin is called. */
public enum LoadCause {
  MISS,
  EARLY_REFRESH,
  STALE_REFRESH,
  WARMING,
  /** The application asked for a refresh. */
  REQUESTED,
  /** The load that was awaited died or is stuck. */
  TAKEOVER,
  /** The cache is left out of the call. */
  BYPASS,
  /** A hit is compared with the origin. */
  AUDIT;

  public boolean isRefresh() {
    return this == EARLY_REFRESH || this == STALE_REFRESH;
  }
}
