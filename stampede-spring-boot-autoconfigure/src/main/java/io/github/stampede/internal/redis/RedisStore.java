package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.connection.Resp.asLong;
import static io.github.stampede.internal.redis.connection.Resp.asText;
import static io.github.stampede.internal.redis.connection.Resp.bytes;
import static io.github.stampede.internal.redis.connection.Resp.expiry;
import static io.github.stampede.internal.redis.connection.Resp.millis;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.redis.connection.ReadRequest;
import io.github.stampede.internal.redis.connection.RedisRequest;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.redis.connection.ScriptRequest;
import io.github.stampede.internal.store.CopyStorage;
import io.github.stampede.internal.store.EntryWrite;
import io.github.stampede.internal.store.KeyPage;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.PermitRequest;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.WaiterHint;
import io.github.stampede.internal.store.filter.FilterStorage;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** The store's commands on Redis. Each names its script, its keys, and the meaning of the reply. */
public final class RedisStore extends AbstractRedisStore {
  private static final int MOST_REMEMBERED_ROUTES = 10_000;

  private final OpenPuts puts = new OpenPuts();
  private final SharedSweeps sweeps = new SharedSweeps();
  private final ScanSupport defaultScans = newScanSupport(RouteScope.DEFAULT);
  private final Cache<String, ScanSupport> scansByRoute =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MOST_REMEMBERED_ROUTES).build();

  /** A store that connects when it is started. */
  public RedisStore(RedisConnectionFactory factory, RedisSettings settings, Clock clock) {
    this(factory, settings, clock, new RedisKeyNames(settings.keyPrefix()));
  }

  RedisStore(
      RedisConnectionFactory factory, RedisSettings settings, Clock clock, RedisKeyNames names) {
    super(factory, settings, clock, names);
  }

  // Leases

  @Override
  public CompletableFuture<LeaseAnswer> acquire(Key key, LeaseRequest request) {
    return submit(
        key.cache(),
        new ScriptCall(names.acquireScript(), names.of(key).all())
            .with(request.token(), expiry(request.lease()), request.kind())
            .withStamp(request.seen())
            .decoding(reply -> acquisition(request, reply))
            .withDeadline()
            .at(RedisRequest.Priority.LOW));
  }

  private static LeaseAnswer acquisition(LeaseRequest request, List<?> reply) {
    return switch ((int) asLong(reply.get(0))) {
      case 0 ->
          new LoadGrant(
              request.token(),
              asText(reply.get(1)),
              (int) Math.min(Integer.MAX_VALUE, asLong(reply.get(2))));
      case 1 -> new LeaseAnswer.Changed();
      case 2 -> new LeaseAnswer.Busy(Duration.ofMillis(asLong(reply.get(1))));
      default -> new LeaseAnswer.BackingOff(Duration.ofMillis(asLong(reply.get(1))));
    };
  }

  @Override
  public CompletableFuture<Boolean> renew(Key key, LoadGrant grant, Duration lease) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    return submit(
        key.cache(),
        new ScriptCall(StoreScripts.RENEW, keys.lease(), keys.fence())
            .with(grant.token(), grant.fence(), expiry(lease))
            .yesOrNo()
            .at(RedisRequest.Priority.HIGH));
  }

  @Override
  public CompletableFuture<Boolean> release(Key key, LoadGrant grant, Release release) {
    return submit(
        key.cache(),
        new ScriptCall(names.releaseScript(), names.of(key).all())
            .with(grant.token(), grant.fence(), millis(release.backoff()), release.failures())
            .withNotice(new Notice.Settled(key, release.advice()))
            .yesOrNo());
  }

  @Override
  public CompletableFuture<Duration> leaseLeft(Key key) {
    return submit(
        key.cache(),
        new ScriptCall(StoreScripts.LEASE_LEFT, names.of(key).lease())
            .decoding(reply -> Duration.ofMillis(asLong(reply.get(0)))));
  }

  // Entries

  @Override
  public CompletableFuture<RawEntry> get(Key key) {
    return submit(key.cache(), read(names.of(key).entry()));
  }

  static ReadRequest<RawEntry> read(byte[] key) {
    return new ReadRequest<>(key, (bytes, server) -> new RawEntry(bytes, server.epoch()));
  }

  @Override
  public CompletableFuture<OptionalLong> fill(Key key, LoadGrant grant, EntryWrite write) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    return submit(
        key.cache(),
        new ScriptCall(StoreScripts.FILL, keys.entry(), keys.lease(), keys.fence(), keys.backoff())
            .with(grant.token(), grant.fence(), write.draft(), millis(write.lifetime()))
            .withNotice(new Notice.Settled(key, WaiterHint.LEASE))
            .with(write.keep().toArray())
            .decoding(RedisStore::writtenAt)
            .atMostOnce());
  }

  private static OptionalLong writtenAt(List<?> reply) {
    long millis = asLong(reply.get(0));
    return millis < 0 ? OptionalLong.empty() : OptionalLong.of(millis);
  }

  @Override
  public CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    return submit(
        key.cache(),
        new ScriptCall(StoreScripts.REMOVE_RECORD, keys.entry(), keys.fence())
            .with(grant.fence(), id)
            .yesOrNo());
  }

  @Override
  public CompletableFuture<Boolean> extend(Key key, byte[] stamp, Duration lifetime) {
    return submit(
        key.cache(),
        new ScriptCall(StoreScripts.EXTEND, names.of(key).entry())
            .with(stamp, expiry(lifetime))
            .yesOrNo());
  }

  @Override
  public CompletableFuture<Boolean> put(Key key, EntryWrite write, byte @Nullable [] seen) {
    ScriptCall put = overwrite(StoreScripts.PUT, key).with(write.draft(), millis(write.lifetime()));
    return thenDeleteCopies(key, submitPut(key, put, seen));
  }

  /**
   * Sends a put of either layout, and keeps it in order with this node's other writes of the key.
   */
  CompletableFuture<List<?>> submitPut(Key key, ScriptCall put, byte @Nullable [] seen) {
    ScriptRequest<List<?>> request = put.withStamp(seen).reply().withDeadline().atMostOnce();
    return onRouteOf(
        key.cache(),
        dispatcher -> {
          if (seen == null) {
            // A conditional put is always waited for, and must not turn its rivals into evictions.
            puts.add(key, dispatcher, request);
          }
          return dispatcher.submit(request);
        });
  }

  @Override
  public CompletableFuture<Boolean> replace(
      Key key, byte[] stamp, byte @Nullable [] entry, Duration lifetime) {
    ScriptCall replace =
        overwrite(StoreScripts.REPLACE, key)
            .with(stamp, entry == null ? "" : entry, expiry(lifetime));
    puts.evicting(key);
    return thenDeleteCopies(key, submit(key.cache(), replace.reply()));
  }

  /** The keys and the first arguments that {@code put.lua} and {@code replace.lua} share. */
  private ScriptCall overwrite(Script script, Key key) {
    return new ScriptCall(script, names.of(key).forWrite())
        .with(expiry(settings.evictionMemory()))
        .withNotice(new Notice.Evicted(key));
  }

  /** Deletes the copies that a put or a replace has listed, and answers whether it did anything. */
  private CompletableFuture<Boolean> thenDeleteCopies(Key key, CompletableFuture<List<?>> write) {
    return unwrapped(
        write.thenCompose(
            reply ->
                onRouteOf(
                    key.cache(),
                    dispatcher -> new RedisCopies(dispatcher, names).deleteListed(key, reply))));
  }

  /** The copies in the Redis of this key, unless that is unknown. */
  public Optional<CopyStorage> copiesOf(Key key) {
    return Optional.ofNullable(dispatcherOf(key.cache()))
        .map(dispatcher -> new RedisCopies(dispatcher, names));
  }

  /** The trial also makes the dispatcher learn a Cluster's primaries. */
  @Override
  public CompletableFuture<KeyPage> keys(String cache, String keyPrefix, @Nullable String cursor) {
    return onRouteOf(
        cache,
        dispatcher ->
            dispatcher
                .submit(PlainRequest.trialScan(names.probe(0)))
                .thenCompose(
                    allowed -> new KeyScan(dispatcher, names, cache, keyPrefix).from(cursor)));
  }

  // Tags

  @Override
  public CompletableFuture<Long> tagToken(String tag) {
    return submit(
        tag,
        new ReadRequest<>(names.tag(tag), (bytes, server) -> bytes == null ? 0L : token(bytes))
            .ofCommonKey());
  }

  @Override
  public CompletableFuture<Long> touchTag(String tag, Duration keep) {
    return submit(
        tag,
        new ScriptCall(StoreScripts.TOUCH_TAG, names.tag(tag))
            .with(ThreadLocalRandom.current().nextLong(), expiry(keep))
            .decoding(reply -> token((byte[]) reply.get(0)))
            .at(RedisRequest.Priority.HIGH));
  }

  /** A token is a one and 15 more hex digits in lower case. Any other bytes give zero. */
  private static long token(byte[] bytes) {
    String text = asText(bytes);
    if (text.length() != 16
        || !text.startsWith("1")
        || !text.equals(text.toLowerCase(Locale.ROOT))) {
      return 0;
    }
    try {
      return HexFormat.fromHexDigitsToLong(text);
    } catch (IllegalArgumentException notHex) {
      return 0;
    }
  }

  // Evictions

  @Override
  public CompletableFuture<Boolean> evict(Key key) {
    puts.evicting(key);
    return evicting(key.cache(), evictions -> evictions.evict(key));
  }

  @Override
  public CompletableFuture<Boolean> announce(Key key) {
    return evicting(key.cache(), evictions -> evictions.announce(key));
  }

  @Override
  public CompletableFuture<Boolean> clear(String cache) {
    puts.clearing(cache);
    return unwrapped(sweeps.run(cache, () -> evicting(cache, evictions -> evictions.clear(cache))));
  }

  @Override
  public CompletableFuture<Boolean> clearInstantly(String cache) {
    puts.clearing(cache);
    return evicting(cache, evictions -> evictions.clearInstantly(cache));
  }

  @Override
  public CompletableFuture<Boolean> evictPrefix(String cache, String keyPrefix) {
    puts.clearing(cache);
    return evicting(cache, evictions -> evictions.evictPrefix(cache, keyPrefix));
  }

  @Override
  public CompletableFuture<Void> evictTag(String tag) {
    return unwrapped(evicting(tag, evictions -> evictions.evictTag(tag)).thenAccept(existed -> {}));
  }

  @Override
  public CompletableFuture<Void> evictAllTags() {
    return unwrapped(evictingEverywhere(RedisEvictions::evictAllTags).thenAccept(existed -> {}));
  }

  @Override
  public CompletableFuture<Duration> sinceEviction(Key key, List<String> tags) {
    return unwrapped(
        onRouteOf(
            key.cache(), dispatcher -> evictionsOf(key.cache(), dispatcher).since(key, tags)));
  }

  @Override
  public Duration evictionMemory() {
    return settings.sharedEvictionMemory();
  }

  @Override
  public CompletableFuture<Boolean> needsClearTags(String cache) {
    return scansOf(cache).needsTags();
  }

  @Override
  public boolean favoursInstantClears() {
    return names.allowsInstantClears();
  }

  @Override
  public List<String> problems() {
    return Stream.concat(
            super.problems().stream(),
            Stream.concat(Stream.of(defaultScans), scansByRoute.asMap().values().stream())
                .flatMap(scans -> scans.problem().stream()))
        .distinct()
        .toList();
  }

  /**
   * Evicts on the route of a cache or a tag. If that route is gone, any other may have taken its
   * place. The unknown route holds nothing, and its callers name the known routes themselves.
   */
  private CompletableFuture<Boolean> evicting(
      String name, Function<RedisEvictions, CompletableFuture<Boolean>> steps) {
    if (RouteScope.isUnknown(name)) {
      return CompletableFuture.completedFuture(false);
    }
    Dispatcher dispatcher = dispatcherOf(name);
    return unwrapped(
        dispatcher == null
            ? evictingEverywhere(steps)
            : steps.apply(evictionsOf(name, dispatcher)));
  }

  private CompletableFuture<Boolean> evictingEverywhere(
      Function<RedisEvictions, CompletableFuture<Boolean>> steps) {
    return onEveryRoute(
        route -> {
          String name = RouteScope.of("", route);
          return onRouteOf(name, dispatcher -> steps.apply(evictionsOf(name, dispatcher)));
        });
  }

  private RedisEvictions evictionsOf(String name, Dispatcher dispatcher) {
    return new RedisEvictions(dispatcher, names, settings, scansOf(name), clock);
  }

  private ScanSupport scansOf(String name) {
    String route = RouteScope.routeOf(name);
    return route.isEmpty() ? defaultScans : scansByRoute.get(route, this::newScanSupport);
  }

  private ScanSupport newScanSupport(String route) {
    return new ScanSupport(
        () -> {
          PlainRequest trial = PlainRequest.trialScan(names.probe(0));
          submit(RouteScope.of("", route), trial);
          return trial;
        },
        names.allowsInstantClears(),
        clock);
  }

  // Permits, switches and filters, which are the whole fleet's

  @Override
  public CompletableFuture<Boolean> takePermit(String cache, PermitRequest request) {
    return submit(
        new ScriptCall(StoreScripts.TAKE_PERMIT, names.permits(cache))
            .with(request.token(), request.limit(), expiry(request.life()), request.ifRefused())
            .yesOrNo());
  }

  @Override
  public CompletableFuture<Void> returnPermit(String cache, long token) {
    return submit(
        new ScriptCall(StoreScripts.RETURN_PERMIT, names.permits(cache))
            .with(token)
            .withNotice(new Notice.PermitFreed(cache))
            .noReply());
  }

  @Override
  public CompletableFuture<Void> switchOff(String cache) {
    return flip(cache, "OFF");
  }

  @Override
  public CompletableFuture<Void> switchOn(String cache) {
    return flip(cache, "ON");
  }

  private CompletableFuture<Void> flip(String cache, String position) {
    return submit(
        new ScriptCall(StoreScripts.SWITCH, names.switches())
            .with(Escaping.NAME.escape(cache), position)
            .withNotice(new Notice.Switched())
            .noReply());
  }

  @Override
  public CompletableFuture<Set<String>> switchedOff() {
    return submit(
        new ScriptCall(StoreScripts.SWITCHED_OFF, names.switches())
            .decoding(
                reply ->
                    reply.stream()
                        .map(name -> Escaping.NAME.unescape(asText(name)))
                        .filter(Objects::nonNull)
                        .collect(Collectors.toUnmodifiableSet())));
  }

  @Override
  public FilterStorage filterStorage(String cache) {
    return new RedisFilterStorage(this, cache);
  }

  /** Fails with the store's own exception, not with the wrapper that a chain of futures adds. */
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to the result.
  private static <T> CompletableFuture<T> unwrapped(CompletableFuture<T> steps) {
    CompletableFuture<T> result = new CompletableFuture<>();
    steps.whenComplete(
        (value, failure) -> {
          if (failure == null) {
            result.complete(value);
          } else {
            result.completeExceptionally(StoreException.from(failure));
          }
        });
    return result;
  }
}
