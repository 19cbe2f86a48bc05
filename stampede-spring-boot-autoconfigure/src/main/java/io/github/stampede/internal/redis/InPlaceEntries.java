package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.redis.connection.ReadRequest;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoredEntry;
import io.github.stampede.internal.store.StoredValue;
import io.github.stampede.internal.store.WaiterHint;
import io.github.stampede.internal.store.format.EntryBytes;
import io.github.stampede.internal.store.format.StoredRecord;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.util.ByteUtils;

/**
 * Keeps values under a {@code RedisCache}'s own keys, as its own bytes. The value's key is the
 * truth: the metadata beside it counts only while it holds that value's digest.
 */
public final class InPlaceEntries implements EntryStore {
  static final Script ACQUIRE = load("acquire.lua");
  static final Script RELEASE = load("release.lua");

  private static final Script READ = load("inplace/read.lua");
  private static final Script FILL = load("inplace/fill.lua");
  private static final Script PUT = load("inplace/put.lua");
  private static final Script REMOVE = load("inplace/remove.lua");
  private static final byte[] NONE = new byte[0];

  /** Other code may delete a value that never expires, and its metadata must not stay for good. */
  private static final Duration LONGEST_METADATA_LIFE = Duration.ofDays(30);

  private final InPlaceKeyNames names;
  private final RedisStore store;
  private final Clock clock;

  /** The caches whose reads need a script, each with its time-to-idle or zero. */
  private final Map<String, Duration> scripted = new ConcurrentHashMap<>();

  public InPlaceEntries(RedisConnectionFactory factory, RedisSettings settings, Clock clock) {
    this.names = new InPlaceKeyNames(settings.keyPrefix());
    this.store = new RedisStore(factory, settings, clock, names);
    this.clock = clock;
  }

  /** The leases, fences, tags and evictions that go with these entries. */
  public Store store() {
    return store;
  }

  /**
   * Makes each read of a cache learn when its value expires, as a local copy must.
   *
   * @param timeToIdle what each read extends the value's life to; zero for no extension
   */
  public void readWithExpiry(String cache, Duration timeToIdle) {
    scripted.put(cache, timeToIdle);
  }

  /** Goes before other code removes some of a cache's values. It leaves the values alone. */
  public CompletableFuture<Boolean> dropLoadsAndStaleCopies(String scopedCache) {
    return store.clear(InPlaceKeyNames.withoutValues(scopedCache));
  }

  /** Goes after other code has removed some of a cache's values, and ends each node's copies. */
  public CompletableFuture<Boolean> announceClear(String scopedCache) {
    return store.submit(
        RedisEvictions.script(
                List.of(names.clearedAt(scopedCache)), store.settings.evictionMemory())
            .withNotice(new Notice.Cleared(scopedCache))
            .yesOrNo());
  }

  @Override
  public CompletableFuture<StoredEntry> get(Key key) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    Duration timeToIdle = scripted.isEmpty() ? null : scripted.get(TenantScope.nameOf(key.cache()));
    return (timeToIdle == null ? readPlainly(keys) : readByScript(keys, timeToIdle))
        .thenCompose(
            read ->
                read.mayHaveStaleCopy()
                    ? store
                        .submit(RedisStore.read(keys.part(InPlaceKeyNames.STALE_COPY)))
                        .thenApply(copy -> read.stale(copy.bytes()))
                    : CompletableFuture.completedFuture(read.entry()));
  }

  /** One {@code MGET}. */
  private CompletableFuture<InPlaceRead> readPlainly(RedisKeyNames.EntryKeys keys) {
    long askedAt = clock.nanos();
    ReadRequest<RawEntry> value = RedisStore.read(keys.entry());
    ReadRequest<RawEntry> metadata = RedisStore.read(keys.part(InPlaceKeyNames.METADATA));
    store.together(
        () -> {
          store.submit(value);
          store.submit(metadata);
        });
    return value.thenCombine(
        metadata,
        (own, beside) -> new InPlaceRead(own.bytes(), beside, askedAt, clock.nanos(), 0, false));
  }

  private CompletableFuture<InPlaceRead> readByScript(
      RedisKeyNames.EntryKeys keys, Duration timeToIdle) {
    long askedAt = clock.nanos();
    return store.submit(
        new ScriptCall(READ, keys.all())
            .with(Resp.millis(timeToIdle))
            .decoding(
                reply -> {
                  long epoch = askedAt - (Resp.asLong(reply.get(0)) + 1) * 1_000_000;
                  RawEntry metadata = new RawEntry((byte[]) reply.get(1), epoch);
                  byte[] value = reply.size() > 2 ? (byte[]) reply.get(2) : null;
                  long left = value == null ? -1 : Resp.asLong(reply.get(3));
                  return new InPlaceRead(
                      value,
                      metadata,
                      askedAt,
                      clock.nanos(),
                      left < 0 ? 0 : Math.max(1, left),
                      !timeToIdle.isZero());
                }));
  }

  @Override
  public CompletableFuture<Optional<Receipt>> fill(
      Key key, LoadGrant grant, StoredValue value, Duration lifetime, List<byte[]> keep) {
    ValueWrite write = writeOf(key, value, lifetime);
    return store.submit(
        write
            .call(FILL, names.of(key).all())
            .with(grant.token(), grant.fence())
            .withNotice(new Notice.Settled(key, WaiterHint.LEASE))
            .decoding(
                reply ->
                    Optional.of(Resp.asLong(reply.get(0)))
                        .filter(time -> time >= 0)
                        .map(write::receipt))
            .atMostOnce());
  }

  @Override
  public CompletableFuture<OptionalInt> put(
      Key key, StoredValue value, Duration lifetime, byte @Nullable [] version) {
    RedisKeyNames.EntryKeys entry = names.of(key);
    List<byte[]> keys = entry.all();
    keys.add(entry.evictedAt());
    ValueWrite write = writeOf(key, value, lifetime);
    ScriptCall put =
        write
            .call(PUT, keys)
            .with(Resp.expiry(store.settings.evictionMemory()))
            .withNotice(new Notice.Evicted(key));
    return store
        .submitPut(key, put, version)
        .thenApply(
            reply ->
                Resp.asLong(reply.get(0)) == 0
                    ? OptionalInt.empty()
                    : OptionalInt.of(write.value.length));
  }

  @Override
  public CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id) {
    return store.submit(new ScriptCall(REMOVE, names.of(key).all()).with(grant.fence()).yesOrNo());
  }

  private ValueWrite writeOf(Key key, StoredValue value, Duration lifetime) {
    boolean idles = !scripted.getOrDefault(TenantScope.nameOf(key.cache()), Duration.ZERO).isZero();
    return new ValueWrite(value, idles ? Duration.ofMillis(value.ttlMillis()) : lifetime);
  }

  private static Script load(String resource) {
    return StoreScripts.load("inplace/common.lua", resource);
  }

  /** A value, and its metadata if that would tell a reader anything. */
  private static final class ValueWrite {
    private final byte[] value;
    private final byte[] digest;
    private final byte[] metadata;
    private final long ttlMillis;
    private final Duration life;

    ValueWrite(StoredValue stored, Duration lifetime) {
      ByteBuffer payload = stored.payload();
      value = payload == null ? InPlaceRead.NULL_VALUE : ByteUtils.getBytes(payload);
      digest = InPlaceRead.digestOf(value);
      ttlMillis = stored.ttlMillis();
      life = lifetime.isZero() ? LONGEST_METADATA_LIFE : lifetime;
      boolean mayRefreshEarly = ttlMillis > 0 && stored.loadNanos() > 0;
      metadata =
          mayRefreshEarly || lifetime.toMillis() > ttlMillis || !stored.tags().isEmpty()
              ? StoredRecord.draft(
                  ttlMillis, stored.loadNanos(), Codec.UNTYPED, stored.tags(), digest)
              : NONE;
    }

    /** Starts a call with the four arguments of {@code writeValue}. */
    ScriptCall call(Script script, List<byte[]> keys) {
      // No tag could evict a value that had outlived its metadata.
      long expiry = ttlMillis == 0 && metadata.length > 0 ? life.toMillis() : ttlMillis;
      return new ScriptCall(script, keys).with(value, expiry, metadata, Resp.millis(life));
    }

    Receipt receipt(long writtenAt) {
      byte[] head = metadata.length == 0 ? NONE : EntryBytes.stampOf(writtenAt, metadata);
      return new Receipt(ByteUtils.concat(digest, head), digest, value.length);
    }
  }
}
