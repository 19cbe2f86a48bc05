package io.github.stampede.internal.engine.flight;

import io.github.stampede.internal.store.Advice;

/** Why a waiter must look again, which decides how it loads if it then finds nothing. */
public enum WakeReason {
  /** The load ended, or was overtaken. */
  SETTLED,
  /** The load's holder has died or is stuck. */
  LAPSED,
  /** As {@link Advice#EACH_NODE}. */
  EACH_NODE,
  /** As {@link Advice#EACH_CALLER}. */
  EACH_CALLER;

  public static WakeReason of(Advice advice) {
    return switch (advice) {
      case LEASE -> SETTLED;
      case EACH_NODE -> EACH_NODE;
      case EACH_CALLER -> EACH_CALLER;
    };
  }
}
