package io.github.stampede.internal.engine;

import io.github.stampede.internal.store.StoreException;
import org.jspecify.annotations.Nullable;

/**
 * How a call ended for one typed key.
 *
 * @param staleNanos how long past its TTL the value is; zero unless it is stale
 * @param storeFailure what went wrong with the store on the way, if anything did
 */
public record Answer(
    @Nullable Object value, Source source, long staleNanos, @Nullable StoreException storeFailure) {

  /** Where a value came from. */
  public enum Source {
    /** The local tier. */
    LOCAL,
    /** The store, without waiting for a load. */
    STORE,
    /** What this node holds while it cannot use the store. */
    FALLBACK,
    /** The filter of existing keys, which says that there is no such value. */
    FILTER,
    /** Another caller's load, on any node, which this caller waited for. */
    SHARED,
    /** This caller's own load. */
    LOADED,
    /**
     * The method, with the cache left out: switched off, re-entered, or touched in a transaction.
     */
    BYPASS,
    /** Nowhere: a peek that missed, or a key that warming skipped. */
    NONE
  }

  /** Whether there is a value, be it null. */
  public boolean isPresent() {
    return source != Source.NONE;
  }
}
