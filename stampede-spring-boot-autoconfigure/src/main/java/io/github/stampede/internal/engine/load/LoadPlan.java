package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.flight.Flight;
import org.jspecify.annotations.Nullable;

/**
 * A read's decision to load.
 *
 * @param old the value that can be served if the load fails
 * @param version what the read saw in the store
 */
public record LoadPlan(
    Flight flight,
    Protection protection,
    LoadCause cause,
    @Nullable CachedValue old,
    EntryVersion version) {

  /** What the load asks of the store. */
  public enum Protection {
    /** The lease and the fence. */
    LEASE,
    /** The fence alone: the load runs whoever holds the lease. */
    FENCE,
    /** Nothing, as the store is down. The result is held on this node. */
    OFFLINE
  }

  TypedKey typedKey() {
    return flight.typedKey();
  }
}
