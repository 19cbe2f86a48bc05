package io.github.stampede.internal.config;

import io.github.stampede.internal.codec.Compression;
import io.github.stampede.internal.core.Policy;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.util.unit.DataSize;

/**
 * The {@code stampede.*} properties and their defaults. {@link PropertyBinding} binds and checks
 * them, so Boot is told to pass over what it cannot read when it meets the finished bean.
 *
 * @param enabled Whether the starter does anything. If not, the application is as without it.
 * @param strict Whether a value that cannot be stored is an exception for the caller, for tests.
 * @param transientFields Whether a value's transient fields are stored or dropped.
 * @param store Where entries are kept. "memory" runs the same engine with no Redis, for tests.
 * @param layout Whose keys and bytes are in Redis. "spring" keeps Boot's own RedisCacheManager, and
 *     protects it in place.
 * @param keyPrefix What every Redis key begins with.
 * @param serializer How values are stored: "json", "jdk", "jackson", or the name of a
 *     RedisSerializer bean.
 * @param compression How values of 256 bytes or more are compressed. "zstd" takes less memory in
 *     Redis, and needs zstd-jni. "deflate" needs nothing, and is slower to read. "none" leaves them
 *     as they are.
 * @param trustedPackages Packages, beside the application's own, whose classes a stored value may
 *     name.
 * @param onlyCaches Names of the only caches that the manager has. By default it makes any.
 * @param maxValueSize Encoded size above which a value is returned uncached.
 * @param maxLocalBytes Heap that the local tiers of all caches, and the values kept while Redis is
 *     down, may take together. By default a tenth of the maximum heap.
 * @param caches Settings of single caches, by name. Case and punctuation in a name are ignored
 *     unless it is in brackets.
 */
@ConfigurationProperties(prefix = "stampede", ignoreInvalidFields = true)
public record StampedeProperties(
    @DefaultValue("true") boolean enabled,
    @DefaultValue("false") boolean strict,
    @DefaultValue("store") ManagerSettings.TransientFields transientFields,
    @DefaultValue("redis") ManagerSettings.StoreType store,
    @DefaultValue("stampede") ManagerSettings.Layout layout,
    @DefaultValue InPlace inPlace,
    @DefaultValue("stampede:") String keyPrefix,
    @DefaultValue Redis redis,
    @DefaultValue("json") String serializer,
    @DefaultValue("lz4") Compression compression,
    @DefaultValue List<String> trustedPackages,
    @DefaultValue List<String> onlyCaches,
    @DefaultValue("16MB") DataSize maxValueSize,
    DataSize maxLocalBytes,
    @DefaultValue CacheProperties defaults,
    @DefaultValue Map<String, CacheProperties> caches) {

  static final StampedeProperties DEFAULTS =
      new Binder(new MapConfigurationPropertySource())
          .bindOrCreate("stampede", StampedeProperties.class);

  /**
   * How cache managers that are not Stampede's are protected.
   *
   * @param enabled Whether the application's own cache managers are protected in place.
   * @param exclude Bean names of the cache managers to leave alone.
   * @param shared Bean names of other cache managers whose caches all nodes share. They get the
   *     fleet's lease and fence.
   */
  public record InPlace(
      @DefaultValue("true") boolean enabled,
      @DefaultValue List<String> exclude,
      @DefaultValue List<String> shared) {}

  /**
   * How Redis is used.
   *
   * @param timeout How long Redis may be silent before it counts as down.
   * @param fallbackTtl How long a node serves a value from its own memory while Redis is down.
   */
  public record Redis(
      @DefaultValue("500ms") Duration timeout, @DefaultValue("5s") Duration fallbackTtl) {}

  /**
   * How a cache behaves.
   *
   * @param ttl How long a value is fresh. 0 means for ever.
   * @param timeToIdle How long an entry that nobody reads is kept. ttl stays its greatest age.
   * @param jitter Largest share, from 0 to 1, by which an entry's TTL is shortened at random.
   * @param beta How eagerly a hot key is refreshed before it expires. 0 turns that off.
   * @param staleWhileRevalidate How long past its TTL a value is served while one caller refreshes
   *     it.
   * @param staleIfError How long past its TTL a value is served if loading a new one fails.
   * @param softTimeout Within stale-if-error, how long a caller waits for a load before it takes
   *     the stale value.
   * @param cacheNulls Whether null results are stored.
   * @param nullTtl How long a null is fresh. 0 means for ever. By default the lesser of ttl and 1m.
   * @param refresh Who runs a refresh. By default a background thread under Stampede's annotations,
   *     and otherwise the caller.
   * @param lease How long a lease outlives a holder that has died.
   * @param loadTimeout How long a load may run before one waiter starts another.
   * @param maxWait How long a caller waits for another's load. By default twice load-timeout.
   * @param maxWaiters How many callers on a node may wait for one key.
   * @param maxConcurrentLoads How many loads run at once on a node. 0 means any number.
   * @param maxFleetLoads How many loads run at once on all nodes together. 0 means any number.
   * @param clear How the cache is cleared. "scan" finds and deletes its keys. With "instant" a
   *     clear costs the same whatever Redis holds, and each hit also reads the cache's token.
   * @param copies Over how many hash slots, up to 32, the reads of a hot key are spread.
   * @param invalidation Who evicts when the database changes. With "auto" a write evicts the
   *     entries that read its rows, which needs stampede-jdbc.
   * @param unfetchedAssociations Whether an entity with an unfetched lazy association is refused,
   *     or stored detached.
   * @param audit Share of hits, from 0 to 1, that are compared with the origin in the background.
   * @param auditDelay How long an audit waits for an eviction before it calls an entry stale.
   * @param auditRate How many loads a second the audit may start on each node, up to 1000.
   * @param enabled Whether reads use the cache. If not, they go to the method, and writes still
   *     invalidate.
   */
  public record CacheProperties(
      @DefaultValue("5m") Duration ttl,
      Duration timeToIdle,
      @DefaultValue("0.1") double jitter,
      @DefaultValue("1.0") double beta,
      @DefaultValue("0") Duration staleWhileRevalidate,
      @DefaultValue("0") Duration staleIfError,
      Duration softTimeout,
      @DefaultValue("true") boolean cacheNulls,
      Duration nullTtl,
      @DefaultValue("by-annotation") Policy.Refresh refresh,
      @DefaultValue("3s") Duration lease,
      @DefaultValue("30s") Duration loadTimeout,
      Duration maxWait,
      @DefaultValue("10000") int maxWaiters,
      @DefaultValue("0") int maxConcurrentLoads,
      @DefaultValue("0") int maxFleetLoads,
      @DefaultValue("scan") Policy.Clear clear,
      @DefaultValue("1") int copies,
      @DefaultValue("manual") Policy.Invalidation invalidation,
      @DefaultValue("refuse") CacheSettings.UnfetchedAssociations unfetchedAssociations,
      @DefaultValue("0") double audit,
      @DefaultValue("5s") Duration auditDelay,
      @DefaultValue("10") int auditRate,
      @DefaultValue Local local,
      @DefaultValue Warming warming,
      @DefaultValue Filter filter,
      @DefaultValue WriteBehind writeBehind,
      @DefaultValue("true") boolean enabled) {}

  /**
   * The in-process tier.
   *
   * @param enabled Which entries are also kept in the process: "true" for all, "false" for none,
   *     "auto" for hot keys.
   * @param maxSize How many entries the local tier holds.
   * @param maxBytes Heap that this cache's local copies may take. With 0, only
   *     stampede.max-local-bytes bounds them.
   * @param ttl How long the local tier keeps a copy at most.
   * @param shareInstances Whether local hits all return one instance, which no caller may then
   *     change.
   * @param eviction Which key a full local tier drops: "tinylfu" weighs how often and how lately
   *     each was read, "lru" drops the one read longest ago, and "fifo" the one stored first.
   */
  public record Local(
      @DefaultValue("false") String enabled,
      @DefaultValue("10000") int maxSize,
      @DefaultValue("0") DataSize maxBytes,
      @DefaultValue("1m") Duration ttl,
      @DefaultValue("false") boolean shareInstances,
      @DefaultValue("tinylfu") Policy.Local.Eviction eviction) {}

  /**
   * How a cache's StampedeWarmer runs.
   *
   * @param onStartup Whether it runs at start-up.
   * @param interval How long after the end of a run the next one starts.
   * @param cron When it runs, as a cron expression of six fields in the JVM's time zone.
   * @param batchSize How many keys its loader is given at a time, up to 10000.
   * @param keysPerSecond How many keys a second each node loads. 0 means any number.
   * @param readinessTimeout How long the run at start-up may hold back readiness.
   */
  public record Warming(
      @DefaultValue("true") boolean onStartup,
      Duration interval,
      String cron,
      @DefaultValue("100") int batchSize,
      @DefaultValue("1000") int keysPerSecond,
      @DefaultValue("0") Duration readinessTimeout) {}

  /**
   * The Bloom filter of a cache that has a StampedeExistingKeys bean.
   *
   * @param expectedKeys How many keys it is sized for.
   * @param falsePositiveRate Share of absent keys, from 0.000001 to 0.5, that pass it at that size.
   * @param rebuildInterval How long after a build it is built again. 0 means only when it has to
   *     be.
   * @param sourceLag How long after a put or an eviction its row may still be missing from the
   *     source.
   */
  public record Filter(
      @DefaultValue("1000000") int expectedKeys,
      @DefaultValue("0.01") double falsePositiveRate,
      @DefaultValue("1h") Duration rebuildInterval,
      @DefaultValue("1s") Duration sourceLag) {}

  /**
   * How the puts of a cache that has a StampedeWriter bean reach it.
   *
   * @param delay How long a put waits, so that later puts of its key can replace it.
   * @param batchSize How many changes the writer is given at a time, up to 1000.
   * @param maxPending How many keys may be waiting or dead letters before a put of another is
   *     refused.
   */
  public record WriteBehind(
      @DefaultValue("1s") Duration delay,
      @DefaultValue("100") int batchSize,
      @DefaultValue("100000") int maxPending) {}
}
