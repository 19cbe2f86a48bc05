package io.github.stampede.internal.engine.flight;

import io.github.stampede.internal.store.WaiterHint;

/** Why a waiter must look again, which decides how it loads if it then finds nothing. */
public enum WakeReason {
  /** The load ended, or was overtaken. */
  SETTLED,
  /** The load's holder has died or is stuck. */
  LAPSED,
  /** As {@link WaiterHint#EACH_NODE}. */
  EACH_NODE,
  /** As {@link WaiterHint#EACH_CALLER}. */
  EACH_CALLER;

  public static WakeReason of(WaiterHint advice) {
    return switch (advice) {
      case LEASE -> SETTLED;
      case EACH_NODE -> EACH_NODE;
      case EACH_CALLER -> EACH_CALLER;
    };
  }
}
