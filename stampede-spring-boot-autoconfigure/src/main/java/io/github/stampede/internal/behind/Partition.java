package io.github.stampede.internal.behind;

import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * One share of a backlog: the latest put of each of its keys, a queue of those keys, and its dead
 * letters. One writer at a time holds its lease. Versions and places in the queue come from one
 * counter, which only rises.
 *
 * <p>Each method is atomic. A future fails only with {@link StoreException}, and may complete on an
 * I/O thread.
 */
@SuppressWarnings("ArrayRecordComponent") // Puts are passed on, and never compared.
interface Partition {
  /** What came of a put, and how many keys are pending or dead letters now. */
  record Admission(Verdict verdict, long keys) {}

  enum Verdict {
    ACCEPTED,
    BACKLOG_FULL,
    REDIS_FULL
  }

  /**
   * The partition at one moment.
   *
   * @param oldest the first place in the queue; zero if that is empty
   * @param age how long that key has waited
   * @param flushUpTo places up to this one are due, whatever their age
   */
  record Status(
      long pending, long dead, long lastVersion, long oldest, Duration age, long flushUpTo) {
    static final Status EMPTY = new Status(0, 0, 0, 0, Duration.ZERO, 0);

    boolean hasQueuedUpTo(long place) {
      return oldest != 0 && oldest <= place;
    }

    /** How long a put had waited. Places are microseconds, more or less. */
    Duration ageOf(Taken taken) {
      return age.minus(taken.place() - oldest, ChronoUnit.MICROS);
    }

    boolean hasDue(Duration delay) {
      return hasQueuedUpTo(flushUpTo) || (oldest != 0 && age.compareTo(delay) >= 0);
    }
  }

  /** A put that a writer has in hand, and its key's place in the queue. */
  record Taken(long place, String id, long version, byte[] put) {}

  enum Outcome {
    WRITTEN,
    REJECTED,
    RETRY
  }

  /** What became of a put. Only a rejection has a reason, which is one line. */
  record Settled(Taken taken, Outcome outcome, String reason) {}

  /** A put that the writer rejected. */
  record Letter(String id, long version, String reason, byte[] put) {}

  /** Some dead letters, and the cursor of the next ones. */
  record Page(List<Letter> letters, String next) {
    /** The cursor of the first page, and the one after the last. */
    static final String START = "0";
  }

  enum Resolution {
    REPLAY,
    DISCARD
  }

  /**
   * Replaces the key's pending put or dead letter. Once the future has failed, the put can no
   * longer take effect, though it may have.
   *
   * @param room how many keys the partition may hold
   */
  CompletableFuture<Admission> put(String id, byte[] put, long room);

  /** The pending put of each key, in order. */
  CompletableFuture<List<Optional<byte[]>>> find(List<String> ids);

  CompletableFuture<Status> status();

  /** Makes all that is pending due now, for every node. */
  CompletableFuture<Status> flush();

  /**
   * Takes the lease and a batch of due puts, from a range of places. The batch is empty, and no
   * lease is taken, if none is due or another writer has the lease.
   */
  CompletableFuture<List<Taken>> take(long token, long from, long to);

  /** Extends the lease, unless it was lost. */
  CompletableFuture<Boolean> renew(long token);

  /**
   * Frees the lease. A key leaves the partition only if it was not put again meanwhile. If the
   * lease was lost, what was written for these keys since becomes pending again, and the answer is
   * false.
   */
  CompletableFuture<Boolean> settle(long token, List<Settled> batch);

  CompletableFuture<Page> deadLetters(String cursor);

  /** Says how many of the letters were still there. */
  CompletableFuture<Long> resolve(List<Letter> letters, Resolution resolution);

  /** The {@code maxmemory-policy} of its server, unless that does not say. */
  CompletableFuture<Optional<String>> memoryPolicy();
}
