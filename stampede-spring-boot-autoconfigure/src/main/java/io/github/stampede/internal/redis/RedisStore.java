package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Wire.asLong;
import static io.github.stampede.internal.redis.Wire.asText;
import static io.github.stampede.internal.redis.Wire.bytes;
import static io.github.stampede.internal.redis.Wire.expiry;
import static io.github.stampede.internal.redis.Wire.millis;
import static io.github.stampede.internal.redis.Wire.number;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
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
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.core.RedisTemplate;

/** The store on Redis. Each method names its keys, its script, and the meaning of the reply. */
public final class RedisStore implements Store {
  private static final byte[] NONE = new byte[0];
  private static final Pattern TAG_TOKEN = Pattern.compile("1[0-9a-f]{15}");

  private final RedisConnectionFactory factory;
  private final RedisSettings settings;
  private final Clock clock;
  private final Transport transport;
  private final Keyspace keyspace;
  private final byte[] channel;
  private final OpenPuts puts = new OpenPuts();
  private volatile @Nullable Running running;
  private boolean closed;

  private record Running(Router router, Evictions evictions) {}

  private RedisStore(RedisConnectionFactory factory, RedisSettings settings, Clock clock) {
    this.factory = factory;
    this.settings = settings;
    this.clock = clock;
    transport = Transport.of(factory, settings.timeout());
    keyspace = new Keyspace(settings.keyPrefix());
    channel = keyspace.channel(transport.database());
  }

  /** A store on the template's servers, which connects when it is started. */
  public static RedisStore create(
      RedisTemplate<?, ?> template, RedisSettings settings, Clock clock) {
    return new RedisStore(template.getRequiredConnectionFactory(), settings, clock);
  }

  @Override
  public synchronized void start(Consumer<Notice> listener) {
    if (running == null && !closed) {
      Context context =
          new Context(
              transport,
              transport.start(),
              new Stopwatch(settings.timeout()),
              clock,
              new Journal(factory),
              listener);
      Router router = new Router(context, keyspace);
      running =
          new Running(
              router, new Evictions(router, keyspace, channel, settings.evictionMemory(), clock));
      router.start();
    }
  }

  @Override
  public boolean isDown(Key key) {
    Running now = running;
    return now != null
        && now.router().isDegraded()
        && now.router().outageAt(keyspace.of(key).entry()) != null;
  }

  @Override
  public boolean isDegraded() {
    Running now = running;
    return now != null && now.router().isDegraded();
  }

  @Override
  public long heardAt() {
    Running now = running;
    return now == null ? clock.nanos() - Subscription.NEVER_AGO : now.router().heardAt();
  }

  @Override
  public void together(Runnable commands) {
    Running now = running;
    if (now == null) {
      commands.run();
    } else {
      now.router().together(commands);
    }
  }

  @Override
  public CompletableFuture<RawEntry> get(Key key) {
    return submit(
        ReadCall.of(
            keyspace.of(key).entry(), (bytes, server) -> new RawEntry(bytes, server.epoch())));
  }

  @Override
  public CompletableFuture<LeaseAnswer> acquire(Key key, LeaseRequest claim) {
    Keyspace.Family keys = keyspace.of(key);
    byte[] seen = claim.seen();
    List<byte[]> arguments =
        List.of(
            number(claim.token()),
            expiry(claim.lease()),
            bytes(claim.kind().name()),
            number(seen == null ? 0 : 1),
            seen == null ? NONE : seen);
    return submit(
        new ScriptCall<>(
                Script.ACQUIRE,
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
    Keyspace.Family keys = keyspace.of(key);
    return submit(
        new ScriptCall<>(
            Script.RENEW,
            List.of(keys.lease(), keys.fence()),
            List.of(number(grant.token()), bytes(grant.fence()), expiry(lease)),
            RedisStore::isYes));
  }

  @Override
  public CompletableFuture<OptionalLong> fill(Key key, LoadGrant grant, EntryWrite write) {
    Keyspace.Family keys = keyspace.of(key);
    List<byte[]> arguments =
        new ArrayList<>(
            List.of(
                number(grant.token()),
                bytes(grant.fence()),
                write.draft(),
                millis(write.lifetime()),
                channel,
                Messages.encode(new Notice.Settled(key, WaiterHint.LEASE))));
    arguments.addAll(write.keep());
    return submit(
        new ScriptCall<>(
                Script.FILL,
                List.of(keys.entry(), keys.lease(), keys.fence(), keys.backoff()),
                arguments,
                RedisStore::writtenAt)
            .repeated(Call.Repeat.IF_REFUSED));
  }

  private static OptionalLong writtenAt(List<?> reply) {
    long millis = asLong(reply.get(0));
    return millis < 0 ? OptionalLong.empty() : OptionalLong.of(millis);
  }

  @Override
  public CompletableFuture<Boolean> release(Key key, LoadGrant grant, Release release) {
    Keyspace.Family keys = keyspace.of(key);
    List<byte[]> arguments =
        List.of(
            number(grant.token()),
            bytes(grant.fence()),
            millis(release.backoff()),
            number(release.failures()),
            channel,
            Messages.encode(new Notice.Settled(key, release.advice())));
    return submit(
        new ScriptCall<>(
            Script.RELEASE,
            List.of(keys.lease(), keys.fence(), keys.backoff()),
            arguments,
            RedisStore::isYes));
  }

  @Override
  public CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id) {
    Keyspace.Family keys = keyspace.of(key);
    return submit(
        new ScriptCall<>(
            Script.REMOVE_RECORD,
            List.of(keys.entry(), keys.fence()),
            List.of(bytes(grant.fence()), id),
            RedisStore::isYes));
  }

  @Override
  public CompletableFuture<Boolean> put(Key key, EntryWrite write, byte @Nullable [] seen) {
    Keyspace.Family keys = keyspace.of(key);
    List<byte[]> arguments =
        List.of(
            expiry(settings.evictionMemory()),
            channel,
            Messages.encode(new Notice.Evicted(key)),
            write.draft(),
            millis(write.lifetime()),
            number(seen == null ? 0 : 1),
            seen == null ? NONE : seen);
    ScriptCall<Boolean> put =
        new ScriptCall<>(
                Script.PUT,
                List.of(keys.entry(), keys.lease(), keys.fence(), keys.backoff(), keys.evictedAt()),
                arguments,
                reply -> asLong(reply.get(0)) != 0)
            .withDeadline()
            .repeated(Call.Repeat.IF_REFUSED);
    if (seen == null) {
      // A conditional put is always waited for, and must not turn its rivals into evictions.
      puts.add(key, put);
    }
    return submit(put);
  }

  @Override
  public CompletableFuture<Boolean> evict(Key key) {
    puts.evicting(key);
    return inSteps(evictions -> evictions.evict(key));
  }

  @Override
  public CompletableFuture<Boolean> clear(String cache) {
    puts.clearing(cache);
    return inSteps(evictions -> evictions.clear(cache));
  }

  @Override
  public CompletableFuture<Long> tagToken(String tag) {
    return submit(
        ReadCall.of(
            keyspace.tag(tag), (bytes, server) -> bytes == null ? 0L : token(asText(bytes))));
  }

  @Override
  public CompletableFuture<Long> touchTag(String tag, Duration keep) {
    return submit(
        new ScriptCall<>(
            Script.TOUCH_TAG,
            List.of(keyspace.tag(tag)),
            List.of(number(ThreadLocalRandom.current().nextLong()), expiry(keep)),
            reply -> token(asText(reply.get(0)))));
  }

  private static long token(String text) {
    return TAG_TOKEN.matcher(text).matches() ? HexFormat.fromHexDigitsToLong(text) : 0;
  }

  @Override
  public CompletableFuture<Void> evictTag(String tag) {
    return inSteps(evictions -> evictions.evictTag(tag).thenAccept(existed -> {}));
  }

  @Override
  public CompletableFuture<Void> evictAllTags() {
    return inSteps(evictions -> evictions.evictAllTags().thenAccept(existed -> {}));
  }

  @Override
  public CompletableFuture<Duration> sinceEviction(Key key, List<String> tags) {
    return inSteps(evictions -> evictions.since(key, tags));
  }

  @Override
  public Duration evictionMemory() {
    return settings.evictionMemory();
  }

  @Override
  public Duration timeout() {
    return settings.timeout();
  }

  @Override
  public CompletableFuture<Boolean> takePermit(String cache, PermitRequest request) {
    List<byte[]> arguments =
        List.of(
            number(request.token()),
            number(request.limit()),
            expiry(request.life()),
            bytes(request.ifRefused().name()));
    return submit(
        new ScriptCall<>(
            Script.TAKE_PERMIT, keyspace.permits(cache), arguments, RedisStore::isYes));
  }

  @Override
  public CompletableFuture<Void> returnPermit(String cache, long token) {
    return perform(
        Script.RETURN_PERMIT,
        keyspace.permits(cache),
        List.of(number(token), channel, Messages.encode(new Notice.PermitFreed(cache))));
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
        Script.SWITCH,
        List.of(keyspace.switches()),
        List.of(
            bytes(Escaping.NAME.escape(cache)),
            bytes(position),
            channel,
            Messages.encode(new Notice.Switched())));
  }

  @Override
  public CompletableFuture<Set<String>> switchedOff() {
    return submit(
        new ScriptCall<>(
            Script.SWITCHED_OFF,
            List.of(keyspace.switches()),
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
        new ScriptCall<>(
            Script.LEASE_LEFT,
            List.of(keyspace.of(key).lease()),
            List.of(),
            reply -> Duration.ofMillis(asLong(reply.get(0)))));
  }

  /**
   * Runs a script on extra keys of a cache, which share one slot and which {@link #clear} leaves
   * alone. It is timed and fails like any other command, and may run twice.
   *
   * @param names one or more, which become the script's {@code KEYS}
   * @return the script's array, whose elements are {@code Long}, {@code byte[]} or lists of them
   */
  public CompletableFuture<List<?>> run(
      Script script, String cache, List<String> names, List<byte[]> arguments) {
    return submit(
        new ScriptCall<List<?>>(
            script,
            names.stream().map(name -> keyspace.extra(cache, name)).toList(),
            arguments,
            reply -> reply));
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
      now.router().close();
      transport.close();
    }
  }

  private <T extends @Nullable Object> CompletableFuture<T> submit(Call<T> call) {
    Running now = running;
    if (now != null) {
      return now.router().submit(call);
    }
    call.completeExceptionally(notStarted());
    return call;
  }

  @SuppressWarnings("NullAway") // Null is the only Void.
  private CompletableFuture<Void> perform(
      Script script, List<byte[]> keys, List<byte[]> arguments) {
    return submit(new ScriptCall<Void>(script, keys, arguments, reply -> null));
  }

  /** Fails with the store's own exception, not with the wrapper that a chain of futures adds. */
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to the result.
  private <T> CompletableFuture<T> inSteps(Function<Evictions, CompletableFuture<T>> steps) {
    Running now = running;
    if (now == null) {
      return CompletableFuture.failedFuture(notStarted());
    }
    CompletableFuture<T> result = new CompletableFuture<>();
    steps
        .apply(now.evictions())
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
