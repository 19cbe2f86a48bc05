package io.github.stampede.internal.store;

import io.github.stampede.internal.core.Key;

/**
 * News from the store. Published notices reach every node, the sender too: late, twice or not at
 * all. Only an {@link Evicted} that met no load may be kept to those that {@link Store#follow} its
 * cache.
 */
public sealed interface Notice {

  /** Every tag was evicted. The name is one that no application would choose. */
  TagEvicted ALL_TAGS_EVICTED = new TagEvicted("\0all");

  /** A load that others waited for has ended. */
  record Settled(Key key, WaiterHint advice) implements Notice {}

  /** A key was evicted or put. */
  record Evicted(Key key) implements Notice {}

  /** A cache was cleared. */
  record Cleared(String cache) implements Notice {}

  /** A tag was evicted. */
  record TagEvicted(String tag) implements Notice {}

  /** A permit came back while some node was queued for one. */
  record PermitFreed(String cache) implements Notice {}

  /** A kill switch was flipped. */
  record Switched() implements Notice {}

  /** Not published: a followed cache's evictions arrive, but earlier ones may have been missed. */
  record Following() implements Notice {}

  /** Not published: a breaker has just opened. */
  record Down() implements Notice {}

  /**
   * Not published: notices may have been missed. It is given once a subscription is made or remade,
   * before {@link Store#heardAt} moves again, and just before a breaker closes.
   */
  record Reset() implements Notice {}
}
