package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.ErrorReply;
import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.redis.connection.ReadRequest;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.ScriptRequest;
import io.github.stampede.internal.redis.connection.ServerClock;
import io.github.stampede.internal.store.Notice;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The invalidations that take more than one command, and the times that all of them leave. */
final class RedisEvictions {
  private static final Pattern TIME = Pattern.compile("\\d{1,16}");

  private final Dispatcher dispatcher;
  private final RedisKeyNames names;

  private final Duration memory;
  private final Duration sharedMemory;
  private final Clock clock;

  RedisEvictions(Dispatcher dispatcher, RedisKeyNames names, RedisSettings settings, Clock clock) {
    this.dispatcher = dispatcher;
    this.names = names;

    this.memory = settings.evictionMemory();
    this.sharedMemory = settings.sharedEvictionMemory();
    this.clock = clock;
  }

  CompletableFuture<Boolean> evict(Key key) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    List<byte[]> all = new ArrayList<>(List.of(keys.entry()));
    keys.parts().forEach(part -> all.add(keys.part(part)));
    all.addAll(List.of(keys.backoff(), keys.lease(), keys.fence(), keys.evictedAt()));
    return remove(all, new Notice.Evicted(key));
  }

  CompletableFuture<Boolean> evictTag(String tag) {
    return remove(List.of(names.tag(tag), names.tagEvictedAt(tag)), new Notice.TagEvicted(tag));
  }

  CompletableFuture<Boolean> evictAllTags() {
    return stamp(names.tagEvictedAt(Notice.ALL_TAGS_EVICTED.tag()))
        .thenCompose(stamped -> KeySweep.run(dispatcher, names.tags()))
        .thenCompose(swept -> evictTag(Notice.ALL_TAGS_EVICTED.tag()));
  }

  /** A load that began earlier has lost its fence, or has written by the time entries are swept. */
  CompletableFuture<Boolean> clear(String cache) {
    byte[] clearedAt = names.clearedAt(cache);
    return stamp(clearedAt)
        .thenCompose(stamped -> KeySweep.run(dispatcher, names.guards(cache)))
        .thenCompose(
            swept ->
                names.entries(cache).stream()
                    .map(pattern -> KeySweep.run(dispatcher, pattern))
                    .reduce((first, next) -> first.thenCombine(next, Boolean::logicalOr))
                    .orElseThrow())
        .thenCompose(
            found ->
                dispatcher
                    .submit(script(List.of(clearedAt), new Notice.Cleared(cache)))
                    .thenApply(told -> found));
  }

  CompletableFuture<Duration> since(Key key, List<String> tags) {
    List<byte[]> keys =
        new ArrayList<>(List.of(names.of(key).evictedAt(), names.clearedAt(key.cache())));
    tags.forEach(tag -> keys.add(names.tagEvictedAt(tag)));
    List<CompletableFuture<Duration>> ages = new ArrayList<>();
    dispatcher.together(
        () ->
            keys.forEach(time -> ages.add(dispatcher.submit(new ReadRequest<>(time, this::age)))));
    return CompletableFuture.allOf(ages.toArray(CompletableFuture<?>[]::new))
        .thenApply(
            all ->
                ages.stream()
                    .map(CompletableFuture::join)
                    .reduce(sharedMemory, (a, b) -> a.compareTo(b) < 0 ? a : b));
  }

  private Duration age(byte @Nullable [] micros, ServerClock server) {
    if (micros == null || !TIME.matcher(Resp.asText(micros)).matches()) {
      return sharedMemory; // The node that evicted may remember for less time than this one.
    }
    return Duration.ofNanos(Math.max(0, clock.nanos() - server.nodeTimeOf(Resp.asLong(micros))));
  }

  /** Takes keys in the order of {@code evict.lua}. */
  private CompletableFuture<Boolean> remove(List<byte[]> keys, Notice notice) {
    return dispatcher
        .submit(script(keys, notice).unlessMigrating())
        .exceptionallyCompose(
            failure ->
                ErrorReply.isMigration(failure)
                    ? removeSingly(keys, notice)
                    : CompletableFuture.failedFuture(failure));
  }

  /**
   * While a slot moves, a Cluster serves only commands of one key. They go from last to first: the
   * time, then the fence so that no older load can write, and the entry at the end.
   */
  private CompletableFuture<Boolean> removeSingly(List<byte[]> keys, Notice notice) {
    byte[] time = keys.get(keys.size() - 1);
    CompletableFuture<Boolean> steps = stamp(time);
    for (int i = keys.size() - 2; i >= 0; i--) {
      PlainRequest unlink = PlainRequest.unlink(List.of(keys.get(i)));
      steps =
          steps
              .thenCompose(before -> dispatcher.submit(unlink))
              .thenApply(count -> Resp.asLong(count) > 0);
    }
    return steps.thenCompose(
        existed -> dispatcher.submit(script(List.of(time), notice)).thenApply(told -> existed));
  }

  private CompletableFuture<Boolean> stamp(byte[] time) {
    return dispatcher.submit(
        new ScriptRequest<>(
            StoreScripts.EVICT, List.of(time), List.of(Resp.expiry(memory)), reply -> true));
  }

  private ScriptRequest<Boolean> script(List<byte[]> keys, Notice notice) {
    return new ScriptRequest<>(
        StoreScripts.EVICT,
        keys,
        List.of(Resp.expiry(memory), ScriptRequest.CHANNEL, NoticeMessages.encode(notice)),
        reply -> Resp.asLong(reply.get(0)) == 1);
  }
}
