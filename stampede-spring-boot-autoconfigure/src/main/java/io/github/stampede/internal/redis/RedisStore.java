package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.connection.Resp.asLong;
import static io.github.stampede.internal.redis.connection.Resp.asText;
import static io.github.stampede.internal.redis.connection.Resp.bytes;
import static io.github.stampede.internal.redis.connection.Resp.expiry;
import static io.github.stampede.internal.redis.connection.Resp.millis;
import static io.github.stampede.internal.redis.connection.Resp.number;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.redis.connection.ReadRequest;
import io.github.stampede.internal.redis.connection.RedisRequest;
import io.github.stampede.internal.redis.connection.Routes;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.redis.connection.ScriptRequest;
import io.github.stampede.internal.redis.filter.RedisFilterStorage;
import io.github.stampede.internal.store.CopyStorage;
import io.github.stampede.internal.store.EntryWrite;
import io.github.stampede.internal.store.KeyPage;
import io.github.stampede.internal.store.KeyPrefixSearch;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.PermitRequest;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.Router;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.WaiterHint;
import io.github.stampede.internal.store.filter.FilterStorage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** The store on Redis. Each method names its keys, its script, and the meaning of the reply. */
public final class RedisStore implements Store, KeyPrefixSearch {
  private static final byte[] NONE = new byte[0];
  private static final int MOST_REMEMBERED_ROUTES = 10_000;
  private static final int TAG_TOKEN_DIGITS = 16;

  private final RedisConnectionFactory factory;
  private final RedisSettings settings;
  private final Clock clock;

  private final RedisKeyNames names;

  private final OpenPuts puts = new OpenPuts();
  private final SharedSweeps sweeps = new SharedSweeps();
  private final ScanSupport defaultScans;
  private final Cache<String, ScanSupport> scansByRoute =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MOST_REMEMBERED_ROUTES).build();

  private volatile @Nullable Routes running;
  private boolean closed;

  /** A store that connects when it is started. */
  public RedisStore(RedisConnectionFactory factory, RedisSettings settings, Clock clock) {
    this(factory, settings, clock, new RedisKeyNames(settings.keyPrefix()));
  }

  RedisStore(
      RedisConnectionFactory factory, RedisSettings settings, Clock clock, RedisKeyNames names) {
    this.factory = factory;
    this.settings = settings;
    this.clock = clock;

    this.names = names;
    this.defaultScans = newScanSupport(RouteScope.DEFAULT);
  }

  @Override
  public synchronized void start(Consumer<Notice> listener) {
    if (running == null && !closed) {
      Routes routes = new Routes(factory, names, settings.timeout(), clock, listener);
      routes.byDefault().listen();
      running = routes;
    }
  }

  @Override
  public Optional<Router> router() {
    return Routes.mayRoute(factory) ? Optional.ofNullable(running) : Optional.empty();
  }

  @Override
  public boolean isDown(Key key) {
    Routes now = running;
    return now != null && now.isDown(RouteScope.routeOf(key.cache()), () -> names.of(key).entry());
  }

  @Override
  public boolean isDegraded() {
    Routes now = running;
    return now != null && now.isDegraded();
  }

  @Override
  public long heardAt() {
    Routes now = running;
    return now == null ? clock.nanos() - NEVER_HEARD_AGO : now.byDefault().subscription().heardAt();
  }

  @Override
  public long heardAt(Key key) {
    return RouteScope.routeOf(key.cache()).isEmpty() ? heardAt() : clock.nanos() - NEVER_HEARD_AGO;
  }

  @Override
  public void follow(String cache) {
    Routes now = running;
    if (now != null) {
      now.byDefault().subscription().follow(cache);
    }
  }

  @Override
  public void keepListening(Duration time) {
    Routes now = running;
    if (now != null) {
      now.byDefault().subscription().keepListening(time);
    }
  }

  @Override
  public List<String> problems() {
    Routes now = running;
    return Stream.concat(
            now == null ? Stream.empty() : now.problems().stream(),
            Stream.concat(Stream.of(defaultScans), scansByRoute.asMap().values().stream())
                .flatMap(scans -> scans.problem().stream()))
        .distinct()
        .toList();
  }

  @Override
  public void together(Runnable commands) {
    Routes now = running;
    if (now == null) {
      commands.run();
    } else {
      now.byDefault().together(commands);
    }
  }

  @Override
  public CompletableFuture<RawEntry> get(Key key) {
    return submit(
        key.cache(),
        new ReadRequest<>(
            names.of(key).entry(), (bytes, server) -> new RawEntry(bytes, server.epoch())));
  }

  @Override
  public CompletableFuture<LeaseAnswer> acquire(Key key, LeaseRequest claim) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    byte[] seen = claim.seen();
    List<?> arguments =
        List.of(
            number(claim.token()),
            expiry(claim.lease()),
            bytes(claim.kind().name()),
            number(seen == null ? 0 : 1),
            seen == null ? NONE : seen);
    return submit(
        key.cache(),
        new ScriptRequest<>(
                names.acquireScript(), keys.all(), arguments, reply -> acquisition(claim, reply))
            .withDeadline()
            .at(RedisRequest.Priority.LOW));
  }

  private static LeaseAnswer acquisition(LeaseRequest claim, List<?> reply) {
    return switch ((int) asLong(reply.get(0))) {
      case 0 ->
          new LoadGrant(
              claim.token(),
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
        new ScriptRequest<>(
                StoreScripts.RENEW,
                List.of(keys.lease(), keys.fence()),
                List.of(number(grant.token()), bytes(grant.fence()), expiry(lease)),
                RedisStore::isYes)
            .at(RedisRequest.Priority.HIGH));
  }

  @Override
  public CompletableFuture<OptionalLong> fill(Key key, LoadGrant grant, EntryWrite write) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    List<Object> arguments =
        new ArrayList<>(
            List.of(
                number(grant.token()),
                bytes(grant.fence()),
                write.draft(),
                millis(write.lifetime()),
                ScriptRequest.CHANNEL,
                NoticeMessages.encode(new Notice.Settled(key, WaiterHint.LEASE))));
    arguments.addAll(write.keep());
    return submit(
        key.cache(),
        new ScriptRequest<>(
                StoreScripts.FILL,
                List.of(keys.entry(), keys.lease(), keys.fence(), keys.backoff()),
                arguments,
                RedisStore::writtenAt)
            .atMostOnce());
  }

  private static OptionalLong writtenAt(List<?> reply) {
    long millis = asLong(reply.get(0));
    return millis < 0 ? OptionalLong.empty() : OptionalLong.of(millis);
  }

  @Override
  public CompletableFuture<Boolean> release(Key key, LoadGrant grant, Release release) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    List<?> arguments =
        List.of(
            number(grant.token()),
            bytes(grant.fence()),
            millis(release.backoff()),
            number(release.failures()),
            ScriptRequest.CHANNEL,
            NoticeMessages.encode(new Notice.Settled(key, release.advice())));
    return submit(
        key.cache(),
        new ScriptRequest<>(names.releaseScript(), keys.all(), arguments, RedisStore::isYes));
  }

  @Override
  public CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    return submit(
        key.cache(),
        new ScriptRequest<>(
            StoreScripts.REMOVE_RECORD,
            List.of(keys.entry(), keys.fence()),
            List.of(bytes(grant.fence()), id),
            RedisStore::isYes));
  }

  @Override
  public CompletableFuture<Boolean> put(Key key, EntryWrite write, byte @Nullable [] seen) {
    List<?> arguments =
        List.of(
            evictionExpiry(),
            ScriptRequest.CHANNEL,
            NoticeMessages.encode(new Notice.Evicted(key)),
            write.draft(),
            millis(write.lifetime()),
            number(seen == null ? 0 : 1),
            seen == null ? NONE : seen);
    ScriptRequest<List<?>> put =
        new ScriptRequest<List<?>>(
                StoreScripts.PUT, names.of(key).forWrite(), arguments, reply -> reply)
            .withDeadline()
            .atMostOnce();
    return unwrapped(
        submitPut(key, put, seen)
            .thenCompose(reply -> deleteCopies(key, reply))
            .thenApply(outcome -> outcome != 0));
  }

  /** As {@link RedisCopies#deleteListed}. */
  private CompletableFuture<Long> deleteCopies(Key key, List<?> reply) {
    Dispatcher dispatcher = dispatcherOf(key.cache());
    return dispatcher == null
        ? CompletableFuture.failedFuture(notRunning())
        : new RedisCopies(dispatcher, names).deleteListed(key, reply);
  }

  /** The copies in the Redis of this key, unless that is unknown. */
  public Optional<CopyStorage> copiesOf(Key key) {
    return Optional.ofNullable(dispatcherOf(key.cache()))
        .map(dispatcher -> new RedisCopies(dispatcher, names));
  }

  byte[] evictionExpiry() {
    return expiry(settings.evictionMemory());
  }

  /** Sends a put, and keeps it in order with this node's other writes of the key. */
  <T> CompletableFuture<T> submitPut(Key key, ScriptRequest<T> put, byte @Nullable [] seen) {
    Dispatcher dispatcher = dispatcherOf(key.cache());
    if (seen == null && dispatcher != null) {
      // A conditional put is always waited for, and must not turn its rivals into evictions.
      puts.add(key, dispatcher, put);
    }
    return submit(key.cache(), put);
  }

  @Override
  public CompletableFuture<Boolean> evict(Key key) {
    puts.evicting(key);
    return evicting(key.cache(), evictions -> evictions.evict(key));
  }

  @Override
  public CompletableFuture<Boolean> replace(
      Key key, byte[] stamp, byte @Nullable [] entry, Duration lifetime) {
    List<?> arguments =
        List.of(
            evictionExpiry(),
            ScriptRequest.CHANNEL,
            NoticeMessages.encode(new Notice.Evicted(key)),
            stamp,
            entry == null ? NONE : entry,
            expiry(lifetime));
    puts.evicting(key);
    ScriptRequest<List<?>> replace =
        new ScriptRequest<>(
            StoreScripts.REPLACE, names.of(key).forWrite(), arguments, reply -> reply);
    return unwrapped(
        submit(key.cache(), replace)
            .thenCompose(reply -> deleteCopies(key, reply))
            .thenApply(outcome -> outcome == 1));
  }

  @Override
  public CompletableFuture<Boolean> announce(Key key) {
    return evicting(key.cache(), evictions -> evictions.announce(key));
  }

  @Override
  public CompletableFuture<Boolean> extend(Key key, byte[] stamp, Duration lifetime) {
    return submit(
        key.cache(),
        new ScriptRequest<>(
            StoreScripts.EXTEND,
            List.of(names.of(key).entry()),
            List.of(stamp, expiry(lifetime)),
            RedisStore::isYes));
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

  /** The trial also makes the dispatcher learn a Cluster's primaries. */
  @Override
  public CompletableFuture<KeyPage> keys(String cache, String keyPrefix, @Nullable String cursor) {
    Dispatcher dispatcher = dispatcherOf(cache);
    if (dispatcher == null) {
      return CompletableFuture.failedFuture(notRunning());
    }
    byte[] pattern = names.entriesStartingWith(cache, keyPrefix);
    return dispatcher
        .submit(PlainRequest.trialScan(names.probe(0)))
        .thenCompose(
            allowed ->
                new KeyScan(dispatcher, pattern, name -> names.textOf(cache, name)).from(cursor));
  }

  @Override
  public CompletableFuture<Boolean> evictPrefix(String cache, String keyPrefix) {
    puts.clearing(cache);
    return evicting(cache, evictions -> evictions.evictPrefix(cache, keyPrefix));
  }

  @Override
  public CompletableFuture<Boolean> needsClearTags(String cache) {
    return scansOf(RouteScope.routeOf(cache)).needsTags();
  }

  @Override
  public boolean favoursInstantClears() {
    return names.allowsInstantClears();
  }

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
        new ScriptRequest<>(
                StoreScripts.TOUCH_TAG,
                List.of(names.tag(tag)),
                List.of(number(ThreadLocalRandom.current().nextLong()), expiry(keep)),
                reply -> token((byte[]) reply.get(0)))
            .at(RedisRequest.Priority.HIGH));
  }

  /** A token is a one and 15 more hex digits in lower case. Any other bytes give zero. */
  private static long token(byte[] text) {
    if (text.length != TAG_TOKEN_DIGITS || text[0] != '1') {
      return 0;
    }
    long token = 0;
    for (byte digit : text) {
      if ((digit < '0' || digit > '9') && (digit < 'a' || digit > 'f')) {
        return 0;
      }
      token = token << 4 | HexFormat.fromHexDigit(digit);
    }
    return token;
  }

  @Override
  public CompletableFuture<Void> evictTag(String tag) {
    return unwrapped(evicting(tag, evictions -> evictions.evictTag(tag)).thenAccept(existed -> {}));
  }

  @Override
  public CompletableFuture<Void> evictAllTags() {
    return unwrapped(onEveryRoute(RedisEvictions::evictAllTags).thenAccept(existed -> {}));
  }

  @Override
  public CompletableFuture<Duration> sinceEviction(Key key, List<String> tags) {
    Dispatcher dispatcher = dispatcherOf(key.cache());
    return dispatcher == null
        ? CompletableFuture.failedFuture(notRunning())
        : unwrapped(evictionsOn(RouteScope.routeOf(key.cache()), dispatcher).since(key, tags));
  }

  @Override
  public Duration evictionMemory() {
    return settings.sharedEvictionMemory();
  }

  @Override
  public Duration timeout() {
    return settings.timeout();
  }

  @Override
  public CompletableFuture<Boolean> takePermit(String cache, PermitRequest request) {
    List<?> arguments =
        List.of(
            number(request.token()),
            number(request.limit()),
            expiry(request.life()),
            bytes(request.ifRefused().name()));
    return submit(
        new ScriptRequest<>(
            StoreScripts.TAKE_PERMIT, names.permits(cache), arguments, RedisStore::isYes));
  }

  @Override
  public CompletableFuture<Void> returnPermit(String cache, long token) {
    return perform(
        StoreScripts.RETURN_PERMIT,
        names.permits(cache),
        List.of(
            number(token),
            ScriptRequest.CHANNEL,
            NoticeMessages.encode(new Notice.PermitFreed(cache))));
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
    return perform(
        StoreScripts.SWITCH,
        List.of(names.switches()),
        List.of(
            bytes(Escaping.NAME.escape(cache)),
            bytes(position),
            ScriptRequest.CHANNEL,
            NoticeMessages.encode(new Notice.Switched())));
  }

  @Override
  public CompletableFuture<Set<String>> switchedOff() {
    return submit(
        new ScriptRequest<>(
            StoreScripts.SWITCHED_OFF,
            List.of(names.switches()),
            List.of(),
            reply ->
                reply.stream()
                    .map(name -> Escaping.NAME.unescape(asText(name)))
                    .filter(Objects::nonNull)
                    .collect(Collectors.toUnmodifiableSet())));
  }

  @Override
  public CompletableFuture<Duration> leaseLeft(Key key) {
    return submit(
        key.cache(),
        new ScriptRequest<>(
            StoreScripts.LEASE_LEFT,
            List.of(names.of(key).lease()),
            List.of(),
            reply -> Duration.ofMillis(asLong(reply.get(0)))));
  }

  /**
   * Runs a script on extra keys of a cache, which share one slot and which {@link #clear} leaves
   * alone. It is timed and fails like any other command, and may run twice.
   *
   * @param keys one or more, which become the script's {@code KEYS}
   * @return the script's array, whose elements are {@code Long}, {@code byte[]} or lists of them
   */
  public CompletableFuture<List<?>> run(
      Script script, String cache, List<String> keys, List<byte[]> arguments) {
    return submit(
        new ScriptRequest<List<?>>(
            script,
            keys.stream().map(name -> names.extra(cache, name)).toList(),
            arguments,
            reply -> reply));
  }

  @Override
  public FilterStorage filterStorage(String cache) {
    return new RedisFilterStorage(this, cache);
  }

  @Override
  public void close() {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
    }
    Routes now = running;
    if (now != null) {
      now.close();
    }
  }

  /** The dispatcher for the route of a cache or a tag. */
  private @Nullable Dispatcher dispatcherOf(String name) {
    Routes now = running;
    return now == null ? null : now.dispatcher(RouteScope.routeOf(name));
  }

  /** Sends what concerns the whole fleet, which lives on the default route. */
  <T extends @Nullable Object> CompletableFuture<T> submit(RedisRequest<T> call) {
    return submit(RouteScope.DEFAULT, call);
  }

  private <T extends @Nullable Object> CompletableFuture<T> submit(
      String name, RedisRequest<T> call) {
    Dispatcher dispatcher = dispatcherOf(name);
    if (dispatcher != null) {
      return dispatcher.submit(call);
    }
    call.completeExceptionally(notRunning());
    return call;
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
            ? onEveryRoute(steps)
            : steps.apply(evictionsOn(RouteScope.routeOf(name), dispatcher)));
  }

  private CompletableFuture<Boolean> onEveryRoute(
      Function<RedisEvictions, CompletableFuture<Boolean>> steps) {
    Routes now = running;
    if (now == null) {
      return CompletableFuture.failedFuture(notRunning());
    }
    return now.known().stream()
        .map(
            route -> {
              Dispatcher dispatcher = now.dispatcher(route);
              return dispatcher == null
                  ? CompletableFuture.<Boolean>failedFuture(notRunning())
                  : steps.apply(evictionsOn(route, dispatcher));
            })
        .reduce(
            CompletableFuture.completedFuture(false),
            (a, b) -> a.thenCombine(b, Boolean::logicalOr));
  }

  private RedisEvictions evictionsOn(String route, Dispatcher dispatcher) {
    return new RedisEvictions(dispatcher, names, settings, scansOf(route), clock);
  }

  private ScanSupport scansOf(String route) {
    return route.isEmpty() ? defaultScans : scansByRoute.get(route, this::newScanSupport);
  }

  private ScanSupport newScanSupport(String route) {
    return new ScanSupport(
        () -> submit(RouteScope.of("", route), PlainRequest.trialScan(names.probe(0))),
        names.allowsInstantClears(),
        clock);
  }

  @SuppressWarnings("NullAway") // Null is the only Void.
  private CompletableFuture<Void> perform(Script script, List<byte[]> keys, List<?> arguments) {
    return submit(new ScriptRequest<Void>(script, keys, arguments, reply -> null));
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

  private static StoreException notRunning() {
    return new StoreException(
        "The store is not running, or the caller's Redis database is unknown", null);
  }

  private static boolean isYes(List<?> reply) {
    return asLong(reply.get(0)) == 1;
  }
}
