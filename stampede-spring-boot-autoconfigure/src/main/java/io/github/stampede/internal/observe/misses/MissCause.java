package io.github.stampede.internal.observe.misses;

/** Why a read missed, and what to do if most misses have that cause. */
public enum MissCause {
  CLEARED(
      "the cache was cleared",
      "Evict only the keys that a write changes, in place of @CacheEvict(allEntries = true) or Cache.clear(). A longer ttl will not help."),
  TAG_EVICTED(
      "a tag of the entry was evicted",
      "Use narrower tags, such as 'product:42' in place of 'products', or evict them less often. If the cache has invalidation=auto, every write to a table evicts the reads of it that are not by primary key. A longer ttl will not help."),
  NEW_KEY(
      "the key had not been asked for before",
      "Take what differs between calls out of the key, such as a timestamp or a request id, or round it. If keys never repeat, remove the cache. A longer ttl will not help. Add ?show=keys to this address to see the keys. A cache that is still filling needs no change."),
  UNLESS(
      "the method's 'unless' kept the result out of the cache",
      "Narrow or remove 'unless', so that the common results are stored, also empty ones. To keep a null only briefly, set null-ttl. A longer ttl will not help."),
  EXPIRED(
      "the entry had reached its ttl",
      "Raise ttl, or set stale-while-revalidate, if older values are acceptable."),
  EVICTED(
      "the entry was gone before its ttl",
      "Look for writes, on any node, that evict keys more often than they change. If Redis's evicted_keys grows, give Redis more memory. A longer ttl will not help."),
  NOT_STORED(
      "the result could not be stored",
      "Look in the log for a value that is left uncached or rejected. If the results are null, turn cache-nulls on. A longer ttl will not help."),
  FAILED(
      "the method threw, or the caller was refused",
      "An exception is never cached. If it means that there is no such row, return null or an empty Optional. Otherwise repair the origin, and set stale-if-error."),
  OUTAGE(
      "Redis could not be used", "Restore Redis. The log and the health details give the reason."),
  UNKNOWN(
      "the entry had expired, been evicted or never been put, and Stampede cannot see which",
      "Check the cache's own size limit and expiry, and the writes that evict from it.");

  private final String reason;
  private final String remedy;

  MissCause(String reason, String remedy) {
    this.reason = reason;
    this.remedy = remedy;
  }

  /** Completes "the read missed because". */
  public String reason() {
    return reason;
  }

  public String remedy() {
    return remedy;
  }
}
