package io.github.stampede.internal.store;

/** How those who waited for a load should load, if they find no value after it. */
public enum WaiterHint {
  /** One of them takes the lease. */
  LEASE,
  /** The result suited one node but not the store, so each node loads once, without the lease. */
  EACH_NODE,
  /** The result suited only its own caller, so they all load at once. */
  EACH_CALLER
}
