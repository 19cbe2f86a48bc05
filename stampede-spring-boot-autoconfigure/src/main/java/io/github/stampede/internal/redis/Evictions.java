package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.Notice;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The invalidations that take more than one command, and the times that all of them leave. */
final class Evictions {
  private static final Pattern TIME = Pattern.compile("\\d{1,16}");

  private final Router router;
  private final Keyspace keyspace;
  private final byte[] channel;
  private final Duration memory;
  private final Clock clock;

  Evictions(Router router, Keyspace keyspace, byte[] channel, Duration memory, Clock clock) {
    this.router = router;
    this.keyspace = keyspace;
    this.channel = channel;
    this.memory = memory;
    this.clock = clock;
  }

  CompletableFuture<Boolean> evict(Key key) {
    Keyspace.Family keys = keyspace.of(key);
    return remove(
        List.of(keys.entry(), keys.backoff(), keys.lease(), keys.fence(), keys.evictedAt()),
        new Notice.Evicted(key));
  }

  CompletableFuture<Boolean> evictTag(String tag) {
    return remove(
        List.of(keyspace.tag(tag), keyspace.tagEvictedAt(tag)), new Notice.TagEvicted(tag));
  }

  CompletableFuture<Boolean> evictAllTags() {
    return Sweep.run(router, keyspace.tags())
        .thenCompose(swept -> evictTag(Notice.ALL_TAGS_EVICTED.tag()));
  }

  /** A load that began earlier has lost its fence, or has written by the time entries are swept. */
  CompletableFuture<Boolean> clear(String cache) {
    byte[] clearedAt = keyspace.clearedAt(cache);
    return stamp(clearedAt)
        .thenCompose(stamped -> Sweep.run(router, keyspace.guards(cache)))
        .thenCompose(swept -> Sweep.run(router, keyspace.entries(cache)))
        .thenCompose(
            found ->
                router
                    .submit(script(List.of(clearedAt), new Notice.Cleared(cache)))
                    .thenApply(told -> found));
  }

  CompletableFuture<Duration> since(Key key, List<String> tags) {
    List<byte[]> keys =
        new ArrayList<>(List.of(keyspace.of(key).evictedAt(), keyspace.clearedAt(key.cache())));
    tags.forEach(tag -> keys.add(keyspace.tagEvictedAt(tag)));
    List<CompletableFuture<Duration>> ages = new ArrayList<>();
    router.together(
        () -> keys.forEach(time -> ages.add(router.submit(ReadCall.of(time, this::age)))));
    return CompletableFuture.allOf(ages.toArray(CompletableFuture<?>[]::new))
        .thenApply(
            all ->
                ages.stream()
                    .map(CompletableFuture::join)
                    .reduce(memory, (a, b) -> a.compareTo(b) < 0 ? a : b));
  }

  private Duration age(byte @Nullable [] micros, ServerClock server) {
    if (micros == null || !TIME.matcher(Wire.asText(micros)).matches()) {
      return memory;
    }
    return Duration.ofNanos(Math.max(0, clock.nanos() - server.nodeTimeOf(Wire.asLong(micros))));
  }

  /** Takes keys in the order of {@code evict.lua}. */
  private CompletableFuture<Boolean> remove(List<byte[]> keys, Notice notice) {
    return router
        .submit(script(keys, notice).repeated(Call.Repeat.UNLESS_MIGRATING))
        .exceptionallyCompose(
            failure -> {
              ErrorReply refusal = ErrorReply.within(failure);
              return refusal != null && refusal.kind() == ErrorReply.Kind.TRY_AGAIN
                  ? removeSingly(keys, notice)
                  : CompletableFuture.failedFuture(failure);
            });
  }

  /**
   * While a slot moves, a Cluster serves only commands of one key. They go from last to first: the
   * time, then the fence so that no older load can write, and the entry at the end.
   */
  private CompletableFuture<Boolean> removeSingly(List<byte[]> keys, Notice notice) {
    byte[] time = keys.get(keys.size() - 1);
    CompletableFuture<Boolean> steps = stamp(time);
    for (int i = keys.size() - 2; i >= 0; i--) {
      PlainCall unlink = PlainCall.unlink(List.of(keys.get(i)));
      steps =
          steps
              .thenCompose(before -> router.submit(unlink))
              .thenApply(count -> Wire.asLong(count) > 0);
    }
    return steps.thenCompose(
        existed -> router.submit(script(List.of(time), notice)).thenApply(told -> existed));
  }

  private CompletableFuture<Boolean> stamp(byte[] time) {
    return router.submit(
        new ScriptCall<>(Script.EVICT, List.of(time), List.of(Wire.expiry(memory)), reply -> true));
  }

  private ScriptCall<Boolean> script(List<byte[]> keys, Notice notice) {
    return new ScriptCall<>(
        Script.EVICT,
        keys,
        List.of(Wire.expiry(memory), channel, Messages.encode(notice)),
        reply -> Wire.asLong(reply.get(0)) == 1);
  }
}
