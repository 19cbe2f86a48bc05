package io.github.stampede.internal.behind;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/**
 * A partition of the in-memory store. It has one node, and so one writer and no need of a lease.
 */
final class MemoryPartition implements Partition {
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Pending(long version, byte[] put) {}

  private final WriteBehindSettings settings;
  private final NavigableMap<Long, String> queue = new TreeMap<>();
  private final Map<String, Pending> pending = new HashMap<>();
  private final Map<String, Letter> dead = new HashMap<>();
  private long lastVersion;
  private long flushUpTo;
  private long takenAt;

  MemoryPartition(WriteBehindSettings settings) {
    this.settings = settings;
  }

  @Override
  public synchronized CompletableFuture<Admission> put(String id, byte[] put, long room) {
    if (keys() >= room && !pending.containsKey(id) && !dead.containsKey(id)) {
      return completedFuture(new Admission(Verdict.BACKLOG_FULL, keys()));
    }
    setPending(id, put);
    dead.remove(id);
    return completedFuture(new Admission(Verdict.ACCEPTED, keys()));
  }

  @Override
  public synchronized CompletableFuture<List<Optional<byte[]>>> find(List<String> ids) {
    return completedFuture(
        ids.stream().map(id -> Optional.ofNullable(pending.get(id)).map(Pending::put)).toList());
  }

  @Override
  public synchronized CompletableFuture<Status> status() {
    long oldest = queue.isEmpty() ? 0 : queue.firstKey();
    Duration age = Duration.of(oldest == 0 ? 0 : Math.max(0, now() - oldest), ChronoUnit.MICROS);
    return completedFuture(
        new Status(pending.size(), dead.size(), lastVersion, oldest, age, flushUpTo));
  }

  @Override
  public synchronized CompletableFuture<Status> flush() {
    flushUpTo = lastVersion;
    return status();
  }

  @Override
  public synchronized CompletableFuture<List<Taken>> take(long token, long from, long to) {
    long due = Math.min(to, Math.max(now() - settings.delay().toMillis() * 1000, flushUpTo));
    takenAt = lastVersion;
    return completedFuture(
        queue.tailMap(from, true).entrySet().stream()
            .takeWhile(queued -> queued.getKey() <= due)
            .limit(settings.batchSize())
            .map(
                queued -> {
                  Pending latest = Objects.requireNonNull(pending.get(queued.getValue()));
                  return new Taken(
                      queued.getKey(), queued.getValue(), latest.version(), latest.put());
                })
            .toList());
  }

  @Override
  public CompletableFuture<Boolean> renew(long token) {
    return completedFuture(true);
  }

  @Override
  public synchronized CompletableFuture<Boolean> settle(long token, List<Settled> batch) {
    batch.stream().filter(each -> each.outcome() != Outcome.RETRY).forEach(this::settle);
    return completedFuture(true);
  }

  private void settle(Settled settled) {
    Taken taken = settled.taken();
    if (Objects.requireNonNull(pending.get(taken.id())).version() == taken.version()) {
      pending.remove(taken.id());
      queue.remove(taken.place());
      if (settled.outcome() == Outcome.REJECTED) {
        dead.put(
            taken.id(), new Letter(taken.id(), taken.version(), settled.reason(), taken.put()));
      }
    } else if (flushUpTo <= takenAt) {
      // A flush that began during the write waits for the newer put, which then keeps the place.
      queue.remove(taken.place());
      queue.put(newVersion(), taken.id());
    }
  }

  @Override
  public synchronized CompletableFuture<Page> deadLetters(String cursor) {
    return completedFuture(new Page(List.copyOf(dead.values()), Page.START));
  }

  @Override
  public synchronized CompletableFuture<Long> resolve(List<Letter> letters, Resolution resolution) {
    long removed = 0;
    for (Letter letter : letters) {
      if (dead.remove(letter.id(), letter)) {
        removed++;
        if (resolution == Resolution.REPLAY) {
          setPending(letter.id(), letter.put());
        }
      }
    }
    return completedFuture(removed);
  }

  @Override
  public CompletableFuture<Optional<String>> memoryPolicy() {
    return completedFuture(Optional.of("noeviction"));
  }

  private void setPending(String id, byte[] put) {
    long version = newVersion();
    if (pending.put(id, new Pending(version, put)) == null) {
      queue.put(version, id);
    }
  }

  private long keys() {
    return (long) pending.size() + dead.size();
  }

  private long newVersion() {
    lastVersion = Math.max(lastVersion + 1, now());
    return lastVersion;
  }

  /** The wall clock, as in Redis, so that versions keep rising across restarts. */
  private static long now() {
    return ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now());
  }
}
