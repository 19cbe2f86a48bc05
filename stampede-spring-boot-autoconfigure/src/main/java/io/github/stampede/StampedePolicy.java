package io.github.stampede;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.Setting;
import io.github.stampede.internal.core.Policy;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.unit.DataSize;

/**
 * Sets, in code, how a cache behaves. The methods mirror the properties under {@code
 * stampede.caches.<name>}, and what is not set keeps the value it has from there.
 *
 * @see StampedeCacheManagerBuilder#cache
 */
public final class StampedePolicy {
  private final Layer values;
  private final String owner;

  StampedePolicy(Layer values, String owner) {
    this.values = values;
    this.owner = owner;
  }

  /** Sets how long a value is fresh. Zero means for ever. */
  public StampedePolicy ttl(Duration ttl) {
    return set(CacheSettings.TTL, ttl);
  }

  /**
   * Takes the lifetime of each value of one type from the value. It counts from when the function
   * returns. The value is refreshed ahead of that time and never served past it, whatever the stale
   * windows. It takes the place of {@link #ttl}, for loads and for puts.
   *
   * @param lifetime may return null, which leaves the value to {@link #ttl}. With zero or less, the
   *     value is not stored.
   */
  public <T> StampedePolicy ttlFrom(
      Class<T> type, Function<? super T, ? extends @Nullable Duration> lifetime) {
    return set(CacheSettings.TTL_FROM, forValuesOf(type, lifetime));
  }

  /**
   * As {@link #ttlFrom}, for values that know the instant at which they expire. A cache has one
   * such function: the last that was set by either method.
   */
  public <T> StampedePolicy expiryFrom(
      Class<T> type, Function<? super T, ? extends @Nullable Instant> expiry) {
    return set(CacheSettings.TTL_FROM, forValuesOf(type, expiry));
  }

  /** Expires an entry that nobody reads for this long. {@link #ttl} stays its greatest age. */
  public StampedePolicy timeToIdle(Duration timeToIdle) {
    return set(CacheSettings.TIME_TO_IDLE, timeToIdle);
  }

  /** Sets the largest share, from 0 to 1, by which an entry's TTL is shortened at random. */
  public StampedePolicy jitter(double share) {
    return set(CacheSettings.JITTER, share);
  }

  /** Sets how eagerly a hot key is refreshed before it expires. Zero turns that off. */
  public StampedePolicy beta(double beta) {
    return set(CacheSettings.BETA, beta);
  }

  /** Serves a value this long past its TTL while one caller refreshes it. */
  public StampedePolicy staleWhileRevalidate(Duration window) {
    return set(CacheSettings.STALE_WHILE_REVALIDATE, window);
  }

  /** Serves a value this long past its TTL if loading a new one fails. */
  public StampedePolicy staleIfError(Duration window) {
    return set(CacheSettings.STALE_IF_ERROR, window);
  }

  /** Within {@link #staleIfError}, serves the stale value once a load has taken this long. */
  public StampedePolicy softTimeout(Duration timeout) {
    return set(CacheSettings.SOFT_TIMEOUT, timeout);
  }

  /** Stores null results, fresh for this long. Zero means for ever. */
  public StampedePolicy cacheNullsFor(Duration ttl) {
    return set(CacheSettings.NULL_TTL, ttl).set(CacheSettings.CACHE_NULLS, true);
  }

  /** Does not store null results. */
  public StampedePolicy skipNulls() {
    return set(CacheSettings.CACHE_NULLS, false);
  }

  /** Refreshes on a background thread, so that no caller waits for it. */
  public StampedePolicy refreshInBackground() {
    return set(CacheSettings.REFRESH, Policy.Refresh.BACKGROUND);
  }

  /** Refreshes on the thread of the one caller who finds that it is due. */
  public StampedePolicy refreshOnCaller() {
    return set(CacheSettings.REFRESH, Policy.Refresh.CALLER);
  }

  /** Sets how long a lease outlives a holder that has died. */
  public StampedePolicy lease(Duration lease) {
    return set(CacheSettings.LEASE, lease);
  }

  /** Sets how long a load may run before one waiter starts another. */
  public StampedePolicy loadTimeout(Duration timeout) {
    return set(CacheSettings.LOAD_TIMEOUT, timeout);
  }

  /** Sets how long a caller waits for another's load. */
  public StampedePolicy maxWait(Duration limit) {
    return set(CacheSettings.MAX_WAIT, limit);
  }

  /** Sets how many callers on a node may wait for one key. */
  public StampedePolicy maxWaiters(int limit) {
    return set(CacheSettings.MAX_WAITERS, limit);
  }

  /** Sets how many loads run at once on a node. Zero means any number. */
  public StampedePolicy maxConcurrentLoads(int limit) {
    return set(CacheSettings.MAX_CONCURRENT_LOADS, limit);
  }

  /** Sets how many loads run at once on all nodes together. Zero means any number. */
  public StampedePolicy maxFleetLoads(int limit) {
    return set(CacheSettings.MAX_FLEET_LOADS, limit);
  }

  /** Clears by finding and deleting the cache's keys, which is the default. */
  public StampedePolicy clearByScan() {
    return set(CacheSettings.CLEAR, Policy.Clear.SCAN);
  }

  /** Makes a clear cost the same whatever Redis holds. Each hit also reads the cache's token. */
  public StampedePolicy clearInstantly() {
    return set(CacheSettings.CLEAR, Policy.Clear.INSTANT);
  }

  /** Keeps a copy in the process of each entry that is read. */
  public StampedePolicy localForAllKeys() {
    return set(CacheSettings.LOCAL_ENABLED, "true");
  }

  /** Keeps a copy in the process of each entry that is read often. */
  public StampedePolicy localForHotKeys() {
    return set(CacheSettings.LOCAL_ENABLED, "auto");
  }

  /** Keeps no copies in the process. */
  public StampedePolicy localForNoKeys() {
    return set(CacheSettings.LOCAL_ENABLED, "false");
  }

  /** Sets how many entries the local tier holds. */
  public StampedePolicy localMaxSize(int entries) {
    return set(CacheSettings.LOCAL_MAX_SIZE, entries);
  }

  /** Bounds the heap that local copies take. With zero, only the limit of all caches does. */
  public StampedePolicy localMaxBytes(DataSize size) {
    return set(CacheSettings.LOCAL_MAX_BYTES, size);
  }

  /** Sets how long the local tier keeps a copy at most. */
  public StampedePolicy localTtl(Duration ttl) {
    return set(CacheSettings.LOCAL_TTL, ttl);
  }

  /** Makes a full local tier drop the key that was read longest ago, instead of using TinyLFU. */
  public StampedePolicy localLru() {
    return set(CacheSettings.LOCAL_EVICTION, Policy.Local.Eviction.LRU);
  }

  /** Makes a full local tier drop the key that was stored first, instead of using TinyLFU. */
  public StampedePolicy localFifo() {
    return set(CacheSettings.LOCAL_EVICTION, Policy.Local.Eviction.FIFO);
  }

  /**
   * Spreads the reads of each hot key over this many hash slots, from 1 to 32. It is for a cache
   * that has no local tier.
   */
  public StampedePolicy copies(int slots) {
    return set(CacheSettings.COPIES, slots);
  }

  /** Promises that no caller changes a value, so that local hits can all return one instance. */
  public StampedePolicy shareLocalInstances() {
    return set(CacheSettings.LOCAL_SHARE_INSTANCES, true);
  }

  /**
   * Checks each value other than null before it is stored. A load whose value fails the check, or
   * makes it throw, has failed: its callers get the last good value within {@link #staleIfError},
   * and otherwise a {@link StampedeRejectedValueException}.
   */
  public StampedePolicy validator(Predicate<Object> validator) {
    return set(CacheSettings.VALIDATOR, validator);
  }

  /** As {@link #validator(Predicate)} for values of one type. Values of other types pass. */
  public <T> StampedePolicy validator(Class<T> type, Predicate<? super T> validator) {
    Objects.requireNonNull(validator, "validator");
    @SuppressWarnings("unchecked") // The class literal of a primitive is typed by its wrapper.
    Class<T> boxed = (Class<T>) ClassUtils.resolvePrimitiveIfNecessary(type);
    return validator(value -> !boxed.isInstance(value) || validator.test(boxed.cast(value)));
  }

  /** Stores an entity without its unfetched lazy associations. Touching one on a hit fails. */
  public StampedePolicy detachUnfetchedAssociations() {
    return set(CacheSettings.UNFETCHED_ASSOCIATIONS, CacheSettings.UnfetchedAssociations.DETACH);
  }

  /**
   * Compares this share of hits, from 0 to 1, with the origin, and evicts and reports what is
   * stale. The cached method runs again for that, on another thread.
   */
  public StampedePolicy audit(double share) {
    return set(CacheSettings.AUDIT, share);
  }

  /** Sets how long an audit waits for an eviction before it calls an entry stale. */
  public StampedePolicy auditDelay(Duration delay) {
    return set(CacheSettings.AUDIT_DELAY, delay);
  }

  /** Sets how many loads a second, up to 1,000, the audit may start on each node. */
  public StampedePolicy auditRate(int loadsPerSecond) {
    return set(CacheSettings.AUDIT_RATE, loadsPerSecond);
  }

  /** Runs the cache's {@link StampedeWarmer} at start-up, which is the default. */
  public StampedePolicy warmingOnStartup() {
    return set(CacheSettings.WARMING_ON_STARTUP, true);
  }

  /** Runs the cache's {@link StampedeWarmer} only on its schedule and on request. */
  public StampedePolicy skipWarmingOnStartup() {
    return set(CacheSettings.WARMING_ON_STARTUP, false);
  }

  /** Warms the cache again this long after each run has ended. */
  public StampedePolicy warmingInterval(Duration interval) {
    return set(CacheSettings.WARMING_INTERVAL, interval);
  }

  /** Warms the cache at the times of a Spring cron expression, in the JVM's time zone. */
  public StampedePolicy warmingCron(String expression) {
    return set(CacheSettings.WARMING_CRON, expression);
  }

  /** Sets how many keys, up to 10,000, a warmer's loader is given at a time. */
  public StampedePolicy warmingBatchSize(int keys) {
    return set(CacheSettings.WARMING_BATCH_SIZE, keys);
  }

  /** Limits how many keys a second each node loads while warming. Zero means no limit. */
  public StampedePolicy warmingKeysPerSecond(int keys) {
    return set(CacheSettings.WARMING_KEYS_PER_SECOND, keys);
  }

  /** Holds back readiness until the warming at start-up has ended, for at most this long. */
  public StampedePolicy warmingReadinessTimeout(Duration timeout) {
    return set(CacheSettings.WARMING_READINESS_TIMEOUT, timeout);
  }

  /** Sets how many keys the filter of the cache's {@link StampedeExistingKeys} is sized for. */
  public StampedePolicy filterExpectedKeys(int keys) {
    return set(CacheSettings.FILTER_EXPECTED_KEYS, keys);
  }

  /** Sets the share of absent keys, from 0.000001 to 0.5, that may pass the filter. */
  public StampedePolicy filterFalsePositiveRate(double share) {
    return set(CacheSettings.FILTER_FALSE_POSITIVE_RATE, share);
  }

  /** Sets how often the filter is rebuilt. Zero means only when it has to be. */
  public StampedePolicy filterRebuildInterval(Duration interval) {
    return set(CacheSettings.FILTER_REBUILD_INTERVAL, interval);
  }

  /**
   * Sets how long after a put or an eviction its row may still be missing from the filter's source.
   */
  public StampedePolicy filterSourceLag(Duration lag) {
    return set(CacheSettings.FILTER_SOURCE_LAG, lag);
  }

  /** Sets how long a put waits for the cache's writer, so that later puts can replace it. */
  public StampedePolicy writeBehindDelay(Duration delay) {
    return set(CacheSettings.WRITE_BEHIND_DELAY, delay);
  }

  /** Sets how many changes, up to 1,000, the cache's writer is given at a time. */
  public StampedePolicy writeBehindBatchSize(int changes) {
    return set(CacheSettings.WRITE_BEHIND_BATCH_SIZE, changes);
  }

  /** Sets how many keys may be unwritten before a put of another is refused. */
  public StampedePolicy writeBehindMaxPending(int keys) {
    return set(CacheSettings.WRITE_BEHIND_MAX_PENDING, keys);
  }

  private static <T> Function<Object, @Nullable Object> forValuesOf(
      Class<T> type, Function<? super T, ? extends @Nullable Object> function) {
    Objects.requireNonNull(function, "function");
    @SuppressWarnings("unchecked") // The class literal of a primitive is typed by its wrapper.
    Class<T> boxed = (Class<T>) ClassUtils.resolvePrimitiveIfNecessary(type);
    return value -> boxed.isInstance(value) ? function.apply(boxed.cast(value)) : null;
  }

  private <T> StampedePolicy set(Setting<T> setting, T value) {
    values.set(setting, value, owner);
    return this;
  }
}
