package io.github.stampede.internal.behind;

import io.github.stampede.StampedeWriteException;
import io.github.stampede.internal.behind.Partition.Status;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.redis.RedisStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One cache's unwritten puts, spread over partitions, and what this node last saw of those. */
final class Backlog {
  /** Part of the stored format: another number would give a key a second partition. */
  static final int PARTITIONS = 8;

  private static final int ID_LENGTH = 32;
  private static final int MOST_IDS_A_CALL = 200;

  private record Seen(Status status, long at) {
    /** While Redis does not answer, the oldest put is taken to be waiting still. */
    Duration age() {
      return status.oldest() == 0 ? Duration.ZERO : status.age().plusNanos(System.nanoTime() - at);
    }
  }

  private final String cache;
  private final int maxPending;
  private final List<Partition> partitions;
  private final AtomicReferenceArray<Seen> seen = new AtomicReferenceArray<>(PARTITIONS);

  /** How many keys each partition held at its last reply. */
  private final AtomicLongArray sizes = new AtomicLongArray(PARTITIONS);

  Backlog(Store store, WriteBehindSettings settings) {
    this.cache = settings.cache();
    this.maxPending = settings.maxPending();
    this.partitions =
        IntStream.range(0, PARTITIONS)
            .<Partition>mapToObj(
                number ->
                    store instanceof RedisStore redis
                        ? new RedisPartition(redis, number, settings)
                        : new MemoryPartition(settings))
            .toList();
    Seen never = new Seen(Status.EMPTY, System.nanoTime() - Store.NEVER_HEARD_AGO);
    IntStream.range(0, PARTITIONS).forEach(number -> seen.set(number, never));
  }

  /** A key's name in the backlog. No tenant's part of a cache's name holds a line break. */
  static String idOf(Key key) {
    return Key.digest(key.cache() + '\n' + key.text()).substring(0, ID_LENGTH);
  }

  static int partitionOf(String id) {
    return HexFormat.fromHexDigits(id, 0, 2) % PARTITIONS;
  }

  List<Partition> partitions() {
    return partitions;
  }

  /**
   * Adds a put, or fails with {@link StampedeWriteException}. No script can count all partitions of
   * a Cluster, so each is allowed what the others left when this node last heard from them.
   */
  CompletableFuture<?> put(String id, byte[] put) {
    int number = partitionOf(id);
    long others =
        IntStream.range(0, PARTITIONS).filter(i -> i != number).mapToLong(sizes::get).sum();
    return partitions
        .get(number)
        .put(id, put, maxPending - others)
        .handle(
            (admission, failure) -> {
              if (failure != null) {
                StoreException cause = StoreException.from(failure);
                throw new StampedeWriteException(
                    "Redis did not acknowledge a put to cache '%s', so it may never be written: %s. Put it again once Redis is back."
                        .formatted(cache, cause.getMessage()),
                    cause);
              }
              sizes.set(number, admission.keys());
              return switch (admission.verdict()) {
                case ACCEPTED -> admission;
                case BACKLOG_FULL ->
                    throw new StampedeWriteException(
                        "Cache '%s' refuses a put, as write-behind.max-pending (%d) keys are unwritten or dead letters. Mend or speed up its writer, resolve its dead letters, or raise the limit."
                            .formatted(cache, maxPending),
                        null);
                case REDIS_FULL ->
                    throw new StampedeWriteException(
                        "Cache '%s' refuses a put, as Redis is out of memory. Raise its maxmemory."
                            .formatted(cache),
                        null);
              };
            });
  }

  /** The pending puts of those keys, by id. It leaves out a partition that does not answer. */
  CompletableFuture<Map<String, byte[]>> find(List<String> ids) {
    Map<String, byte[]> found = new ConcurrentHashMap<>();
    List<CompletableFuture<?>> searches = new ArrayList<>();
    ids.stream()
        .collect(Collectors.groupingBy(Backlog::partitionOf))
        .forEach((number, own) -> searches.add(find(partitions.get(number), own, found)));
    return Futures.all(searches).handle((done, failure) -> found);
  }

  private static CompletableFuture<?> find(
      Partition partition, List<String> ids, Map<String, byte[]> found) {
    CompletableFuture<?> search = CompletableFuture.completedFuture(null);
    for (int from = 0; from < ids.size(); from += MOST_IDS_A_CALL) {
      List<String> some = ids.subList(from, Math.min(ids.size(), from + MOST_IDS_A_CALL));
      search =
          search
              .thenCompose(before -> partition.find(some))
              .thenAccept(
                  puts -> {
                    for (int i = 0; i < some.size(); i++) {
                      String id = some.get(i);
                      puts.get(i).ifPresent(put -> found.put(id, put));
                    }
                  });
    }
    return search;
  }

  CompletableFuture<Status> status(int number) {
    return partitions.get(number).status().thenApply(status -> note(number, status));
  }

  CompletableFuture<Status> flush(int number) {
    return partitions.get(number).flush().thenApply(status -> note(number, status));
  }

  /** Asks every partition for its status. */
  CompletableFuture<?> refresh() {
    return Futures.all(IntStream.range(0, PARTITIONS).mapToObj(this::status).toList());
  }

  CompletableFuture<?> refreshIfOlderThan(Duration limit) {
    long now = System.nanoTime();
    return allSeen().anyMatch(each -> now - each.at() > limit.toNanos())
        ? refresh()
        : CompletableFuture.completedFuture(null);
  }

  Status lastStatus(int number) {
    return seen.get(number).status();
  }

  long pending() {
    return allSeen().mapToLong(each -> each.status().pending()).sum();
  }

  long deadLetters() {
    return allSeen().mapToLong(each -> each.status().dead()).sum();
  }

  Duration age() {
    return allSeen().map(Seen::age).max(Comparator.naturalOrder()).orElseThrow();
  }

  private Stream<Seen> allSeen() {
    return IntStream.range(0, PARTITIONS).mapToObj(seen::get);
  }

  private Status note(int number, Status status) {
    seen.set(number, new Seen(status, System.nanoTime()));
    sizes.set(number, status.pending() + status.dead());
    return status;
  }
}
