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
import io.github.stampede.internal.store.ClearTag;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Evictions and clears on one route, and the times that they leave behind. */
record RedisEvictions(
    Dispatcher dispatcher,
    RedisKeyNames names,
    RedisSettings settings,
    ScanSupport scans,
    Clock clock) {
  private static final Pattern TIME = Pattern.compile("\\d{1,16}");

  /** With two shards, the chance that all markers fall on the scanned one is 1 in 16 million. */
  private static final int MARKERS = 24;

  /** Longer than a sweep takes. */
  private static final Duration MARKER_LIFE = Duration.ofHours(1);

  CompletableFuture<Boolean> evict(Key key) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    List<byte[]> all = new ArrayList<>(List.of(keys.entry()));
    keys.parts().forEach(part -> all.add(keys.part(part)));
    all.addAll(List.of(keys.backoff(), keys.lease(), keys.fence(), keys.evictedAt()));
    Notice notice = new Notice.Evicted(key);
    List<byte[]> withList = new ArrayList<>(all);
    withList.add(1, keys.copies());
    RedisCopies copies = new RedisCopies(dispatcher, names);
    return dispatcher
        .submit(removal(withList, notice).reply().unlessMigrating())
        .handle(
            (reply, failure) -> {
              if (failure == null) {
                return copies.deleteListed(key, reply);
              }
              return removeSinglyAfter(failure, all, notice)
                  .thenCompose(existed -> copies.delete(key).thenApply(deleted -> existed));
            })
        .thenCompose(Function.identity());
  }

  CompletableFuture<Boolean> announce(Key key) {
    return announce(names.of(key).evictedAt(), new Notice.Evicted(key))
        .thenCombine(new RedisCopies(dispatcher, names).delete(key), (told, deleted) -> false);
  }

  CompletableFuture<Boolean> evictTag(String tag) {
    return removeToken(tag, new Notice.TagEvicted(tag));
  }

  CompletableFuture<Boolean> clearInstantly(String cache) {
    return removeToken(ClearTag.of(cache), new Notice.Cleared(cache));
  }

  CompletableFuture<Boolean> evictAllTags() {
    String all = Notice.ALL_TAGS_EVICTED.tag();
    return sweep(
            names.tagEvictedAt(all),
            id -> names.tag(all + id),
            names.tags(),
            List.of(),
            scans::failedForTags)
        .thenCompose(swept -> evictTag(all));
  }

  CompletableFuture<Boolean> clear(String cache) {
    return scans
        .shouldSweep()
        .thenCompose(
            sweep ->
                sweep
                    ? clearBySweep(cache, names.entries(cache), scans::failed)
                    : clearInstantly(cache));
  }

  /** Its failure is not noted in {@link ScanSupport}, since clears may work without a sweep. */
  CompletableFuture<Boolean> evictPrefix(String cache, String keyPrefix) {
    List<byte[]> patterns = new ArrayList<>(names.partsStartingWith(cache, keyPrefix));
    patterns.add(names.entriesStartingWith(cache, keyPrefix));
    return dispatcher
        .submit(PlainRequest.trialScan(names.probe(0)))
        .thenCompose(allowed -> clearBySweep(cache, patterns, StoreException::unsupported));
  }

  /**
   * Sweeps the leases and fences, and then the entries. So a load that began earlier either loses
   * its fence, or has written its entry before the entries are swept.
   */
  private CompletableFuture<Boolean> clearBySweep(
      String cache, List<byte[]> entries, Function<String, StoreException> impossible) {
    byte[] clearedAt = names.clearedAt(cache);
    return sweep(clearedAt, id -> names.marker(cache, id), names.guards(cache), entries, impossible)
        .thenCompose(found -> sweepCopies(cache, impossible).thenApply(swept -> found))
        .thenCompose(
            found -> announce(clearedAt, new Notice.Cleared(cache)).thenApply(told -> found));
  }

  /**
   * Comes after the sweep of the entries. A node claims a copy's place before it reads the entry,
   * so this finds the claim or the copy of every entry that was swept.
   */
  private CompletableFuture<Boolean> sweepCopies(
      String cache, Function<String, StoreException> impossible) {
    long sentAt = clock.nanos();
    return new RedisCopies(dispatcher, names)
        .existIn(cache)
        .thenCompose(
            exist ->
                exist
                    ? removeMatching(
                        names.copies(cache), Duration.ofNanos(clock.nanos() - sentAt), impossible)
                    : CompletableFuture.completedFuture(false));
  }

  /**
   * Leaves the time, sweeps one pattern and then the others, and answers whether those matched.
   * Behind one address there may be shards that {@code SCAN} does not see. So markers are now and
   * then put in many slots, and the first pass must remove them all.
   *
   * @param impossible gives the failure for a reason why no sweep can work
   */
  private CompletableFuture<Boolean> sweep(
      byte[] time,
      Function<String, byte[]> marker,
      byte[] first,
      List<byte[]> then,
      Function<String, StoreException> impossible) {
    StoreException fault = scans.fault();
    if (fault != null) {
      return CompletableFuture.failedFuture(fault);
    }
    List<byte[]> markers =
        dispatcher.isCluster() || scans.coversAllShards()
            ? List.of()
            : Stream.generate(() -> marker.apply(UUID.randomUUID().toString()))
                .limit(MARKERS)
                .toList();
    List<ScriptRequest<Boolean>> writes = new ArrayList<>();
    writes.add(writeTime(time, settings.evictionMemory()));
    markers.forEach(key -> writes.add(writeTime(key, MARKER_LIFE)));
    long sentAt = clock.nanos();
    return dispatcher
        .submitAll(writes)
        .thenApply(all -> Duration.ofNanos(clock.nanos() - sentAt))
        .thenCompose(
            roundTrip ->
                removeMatching(first, roundTrip, impossible)
                    .thenCompose(
                        swept ->
                            then.stream()
                                .map(pattern -> removeMatching(pattern, roundTrip, impossible))
                                .reduce(
                                    checkSwept(markers, impossible),
                                    (a, b) -> a.thenCombine(b, Boolean::logicalOr))));
  }

  private CompletableFuture<Boolean> removeMatching(
      byte[] pattern, Duration roundTrip, Function<String, StoreException> impossible) {
    return KeySweep.run(dispatcher, pattern, roundTrip, clock)
        .exceptionally(
            failure -> {
              StoreException cause = StoreException.from(failure);
              throw ScanSupport.isRefusal(cause)
                  ? impossible.apply("Redis refused the sweep (" + cause.getMessage() + ")")
                  : cause;
            });
  }

  /** Fails if a marker is left, and otherwise answers false. */
  private CompletableFuture<Boolean> checkSwept(
      List<byte[]> markers, Function<String, StoreException> impossible) {
    return KeySweep.unlink(dispatcher, markers)
        .thenApply(
            left -> {
              if (left) {
                throw impossible.apply("SCAN does not reach every shard of this Redis");
              }
              if (!markers.isEmpty() || dispatcher.isCluster()) {
                scans.covered();
              }
              return false;
            });
  }

  CompletableFuture<Duration> since(Key key, List<String> tags) {
    List<byte[]> keys =
        new ArrayList<>(List.of(names.of(key).evictedAt(), names.clearedAt(key.cache())));
    tags.forEach(tag -> keys.add(names.tagEvictedAt(tag)));
    return dispatcher
        .submitAll(keys.stream().map(time -> new ReadRequest<Duration>(time, this::age)).toList())
        .thenApply(
            ages ->
                ages.stream()
                    .reduce(settings.sharedEvictionMemory(), (a, b) -> a.compareTo(b) < 0 ? a : b));
  }

  private Duration age(byte @Nullable [] micros, ServerClock server) {
    if (micros == null || !TIME.matcher(Resp.asText(micros)).matches()) {
      // The node that evicted may remember for less time than this one.
      return settings.sharedEvictionMemory();
    }
    return Duration.ofNanos(Math.max(0, clock.nanos() - server.nodeTimeOf(Resp.asLong(micros))));
  }

  private CompletableFuture<Boolean> removeToken(String tag, Notice notice) {
    List<byte[]> keys = List.of(names.tag(tag), names.tagEvictedAt(tag));
    return dispatcher
        .submit(removal(keys, notice).yesOrNo().unlessMigrating())
        .exceptionallyCompose(failure -> removeSinglyAfter(failure, keys, notice));
  }

  /**
   * While a slot moves, a Cluster serves only commands of one key. They go from last to first: the
   * time, then the fence so that no older load can write, and the entry at the end. A failure for
   * any other reason stands.
   */
  private CompletableFuture<Boolean> removeSinglyAfter(
      Throwable failure, List<byte[]> keys, Notice notice) {
    if (!ErrorReply.isMigration(failure)) {
      return CompletableFuture.failedFuture(failure);
    }
    byte[] time = keys.get(keys.size() - 1);
    CompletableFuture<Boolean> steps =
        dispatcher.submit(writeTime(time, settings.evictionMemory()));
    for (int i = keys.size() - 2; i >= 0; i--) {
      PlainRequest unlink = PlainRequest.unlink(keys.get(i));
      steps =
          steps
              .thenCompose(before -> dispatcher.submit(unlink))
              .thenApply(count -> Resp.asLong(count) > 0);
    }
    return steps.thenCompose(existed -> announce(time, notice).thenApply(told -> existed));
  }

  /** Leaves the time in a key and publishes, but removes nothing. */
  private CompletableFuture<Boolean> announce(byte[] time, Notice notice) {
    return dispatcher.submit(removal(List.of(time), notice).yesOrNo());
  }

  /** Only leaves the time in a key. */
  private static ScriptRequest<Boolean> writeTime(byte[] time, Duration life) {
    return script(List.of(time), life).yesOrNo();
  }

  private ScriptCall removal(List<byte[]> keys, Notice notice) {
    return script(keys, settings.evictionMemory()).withNotice(notice);
  }

  /** Takes keys in the order of {@code evict.lua}, and how long the last one keeps the time. */
  static ScriptCall script(List<byte[]> keys, Duration life) {
    return new ScriptCall(StoreScripts.EVICT, keys).with(Resp.expiry(life));
  }
}
