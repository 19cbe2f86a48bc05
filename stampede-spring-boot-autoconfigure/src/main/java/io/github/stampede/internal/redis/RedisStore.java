package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.connection.Resp.asLong;
import static io.github.stampede.internal.redis.connection.Resp.asText;
import static io.github.stampede.internal.redis.connection.Resp.bytes;
import static io.github.stampede.internal.redis.connection.Resp.expiry;
import static io.github.stampede.internal.redis.connection.Resp.millis;
import static io.github.stampede.internal.redis.connection.Resp.number;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.ReadRequest;
import io.github.stampede.internal.redis.connection.RedisCommands;
import io.github.stampede.internal.redis.connection.RedisRequest;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.redis.connection.ScriptRequest;
import io.github.stampede.internal.redis.filter.RedisFilterStorage;
import io.github.stampede.internal.store.EntryWrite;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.PermitRequest;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.WaiterHint;
import io.github.stampede.internal.store.filter.FilterStorage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** The store on Redis. Each method names its keys, its script, and the meaning of the reply. */
public final class RedisStore implements Store {
  private static final byte[] NONE = new byte[0];
  private static final Pattern TAG_TOKEN = Pattern.compile("1[0-9a-f]{15}");

  private final RedisConnectionFactory factory;
  private final RedisSettings settings;
  private final Clock clock;

  private final RedisKeyNames names;

  private volatile @Nullable Running running;
  private boolean closed;

  private record Running(Dispatcher dispatcher, RedisEvictions evictions, OpenPuts puts) {}

  /** A store that connects when it is started. */
  public RedisStore(RedisConnectionFactory factory, RedisSettings settings, Clock clock) {
    this.factory = factory;
    this.settings = settings;
    this.clock = clock;

    names = new RedisKeyNames(settings.keyPrefix());
  }

  @Override
  public synchronized void start(Consumer<Notice> listener) {
    if (running == null && !closed) {
      Dispatcher dispatcher =
          new Dispatcher(
              RedisCommands.of(factory, settings.timeout()),
              names,
              settings.timeout(),
              clock,
              () -> !(factory instanceof Lifecycle lifecycle) || lifecycle.isRunning(),
              listener);
      dispatcher.listen();
      running =
          new Running(
              dispatcher,
              new RedisEvictions(dispatcher, names, settings, clock),
              new OpenPuts(dispatcher));
    }
  }

  @Override
  public boolean isDown(Key key) {
    Running now = running;
    return now != null
        && now.dispatcher().isDegraded()
        && now.dispatcher().isDown(names.of(key).entry());
  }

  @Override
  public boolean isDegraded() {
    Running now = running;
    return now != null && now.dispatcher().isDegraded();
  }

  @Override
  public long heardAt() {
    Running now = running;
    return now == null ? clock.nanos() - NEVER_HEARD_AGO : now.dispatcher().heardAt();
  }

  @Override
  public void together(Runnable commands) {
    Running now = running;
    if (now == null) {
      commands.run();
    } else {
      now.dispatcher().together(commands);
    }
  }

  @Override
  public CompletableFuture<RawEntry> get(Key key) {
    return submit(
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
        new ScriptRequest<>(
                StoreScripts.ACQUIRE,
                List.of(keys.entry(), keys.lease(), keys.fence(), keys.backoff()),
                arguments,
                reply -> acquisition(claim, reply))
            .withDeadline());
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
        new ScriptRequest<>(
            StoreScripts.RENEW,
            List.of(keys.lease(), keys.fence()),
            List.of(number(grant.token()), bytes(grant.fence()), expiry(lease)),
            RedisStore::isYes));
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
        new ScriptRequest<>(
            StoreScripts.RELEASE,
            List.of(keys.lease(), keys.fence(), keys.backoff()),
            arguments,
            RedisStore::isYes));
  }

  @Override
  public CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    return submit(
        new ScriptRequest<>(
            StoreScripts.REMOVE_RECORD,
            List.of(keys.entry(), keys.fence()),
            List.of(bytes(grant.fence()), id),
            RedisStore::isYes));
  }

  @Override
  public CompletableFuture<Boolean> put(Key key, EntryWrite write, byte @Nullable [] seen) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    List<?> arguments =
        List.of(
            expiry(settings.evictionMemory()),
            ScriptRequest.CHANNEL,
            NoticeMessages.encode(new Notice.Evicted(key)),
            write.draft(),
            millis(write.lifetime()),
            number(seen == null ? 0 : 1),
            seen == null ? NONE : seen);
    ScriptRequest<Boolean> put =
        new ScriptRequest<>(
                StoreScripts.PUT,
                List.of(keys.entry(), keys.lease(), keys.fence(), keys.backoff(), keys.evictedAt()),
                arguments,
                reply -> asLong(reply.get(0)) != 0)
            .withDeadline()
            .atMostOnce();
    Running now = running;
    if (seen == null && now != null) {
      // A conditional put is always waited for, and must not turn its rivals into evictions.
      now.puts().add(key, put);
    }
    return submit(put);
  }

  @Override
  public CompletableFuture<Boolean> evict(Key key) {
    return inSteps(
        now -> {
          now.puts().evicting(key);
          return now.evictions().evict(key);
        });
  }

  @Override
  public CompletableFuture<Boolean> clear(String cache) {
    return inSteps(
        now -> {
          now.puts().clearing(cache);
          return now.evictions().clear(cache);
        });
  }

  @Override
  public CompletableFuture<Long> tagToken(String tag) {
    return submit(
        new ReadRequest<>(
            names.tag(tag), (bytes, server) -> bytes == null ? 0L : token(asText(bytes))));
  }

  @Override
  public CompletableFuture<Long> touchTag(String tag, Duration keep) {
    return submit(
        new ScriptRequest<>(
            StoreScripts.TOUCH_TAG,
            List.of(names.tag(tag)),
            List.of(number(ThreadLocalRandom.current().nextLong()), expiry(keep)),
            reply -> token(asText(reply.get(0)))));
  }

  private static long token(String text) {
    return TAG_TOKEN.matcher(text).matches() ? HexFormat.fromHexDigitsToLong(text) : 0;
  }

  @Override
  public CompletableFuture<Void> evictTag(String tag) {
    return inSteps(now -> now.evictions().evictTag(tag).thenAccept(existed -> {}));
  }

  @Override
  public CompletableFuture<Void> evictAllTags() {
    return inSteps(now -> now.evictions().evictAllTags().thenAccept(existed -> {}));
  }

  @Override
  public CompletableFuture<Duration> sinceEviction(Key key, List<String> tags) {
    return inSteps(now -> now.evictions().since(key, tags));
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
    Running now = running;
    if (now != null) {
      now.dispatcher().close();
    }
  }

  private <T extends @Nullable Object> CompletableFuture<T> submit(RedisRequest<T> call) {
    Running now = running;
    if (now != null) {
      return now.dispatcher().submit(call);
    }
    call.completeExceptionally(notStarted());
    return call;
  }

  @SuppressWarnings("NullAway") // Null is the only Void.
  private CompletableFuture<Void> perform(Script script, List<byte[]> keys, List<?> arguments) {
    return submit(new ScriptRequest<Void>(script, keys, arguments, reply -> null));
  }

  /** Fails with the store's own exception, not with the wrapper that a chain of futures adds. */
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to the result.
  private <T> CompletableFuture<T> inSteps(Function<Running, CompletableFuture<T>> steps) {
    Running now = running;
    if (now == null) {
      return CompletableFuture.failedFuture(notStarted());
    }
    CompletableFuture<T> result = new CompletableFuture<>();
    steps
        .apply(now)
        .whenComplete(
            (value, failure) -> {
              if (failure == null) {
                result.complete(value);
              } else {
                result.completeExceptionally(StoreException.from(failure));
              }
            });
    return result;
  }

  private static StoreException notStarted() {
    return new StoreException("The store is not running", null);
  }

  private static boolean isYes(List<?> reply) {
    return asLong(reply.get(0)) == 1;
  }
}
