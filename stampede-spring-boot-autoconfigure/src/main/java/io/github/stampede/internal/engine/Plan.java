package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Copy;
import io.github.stampede.internal.core.Seen;
import io.github.stampede.internal.core.Subject;
import org.jspecify.annotations.Nullable;

/**
 * A read's decision to load.
 *
 * @param old the value that can be served if the load fails
 */
record Plan(Flight flight, Mode mode, LoadCause cause, @Nullable Copy old, Seen seen) {

  /** What protects the load. */
  enum Mode {
    /** A permit, the lease and the fence. */
    LEASE,
    /** A permit and the fence. */
    FENCE,
    /** The fence alone, for a transaction that can wait no longer. */
    URGENT,
    /** A permit and this node's flight. The result is held in the fallback. */
    OFFLINE,
    /** Nothing, and the result goes nowhere but to the caller. */
    BYPASS;

    boolean needsPermit() {
      return this != URGENT && this != BYPASS;
    }
  }

  Subject subject() {
    return flight.subject();
  }
}
