package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.ClusterSlotHashUtil;

/** Removes the keys that match a pattern from every primary, a page at a time. */
final class KeySweep {
  private static final int MAX_ROUNDS = 10;

  /** How many keys the first page looks at, and about the most that any page finds. */
  private static final int SMALL_PAGE = 2000;

  private static final int LARGEST_PAGE = 50_000;

  /** The longest that a page should take beside its round trip, at the pace of the one before. */
  private static final long PAGE_NANOS = Duration.ofMillis(150).toNanos();

  private final Dispatcher dispatcher;
  private final byte[] pattern;
  private final long roundTripNanos;
  private final Clock clock;
  private final int largestPage;
  private final AtomicBoolean found = new AtomicBoolean();

  private KeySweep(Dispatcher dispatcher, byte[] pattern, Duration roundTrip, Clock clock) {
    this.dispatcher = dispatcher;
    this.pattern = pattern;
    this.roundTripNanos = roundTrip.toNanos();
    this.clock = clock;
    // Redis looks at about a key a microsecond, and serves nobody meanwhile. So a page is large
    // only where the trip would otherwise take longer than the page.
    this.largestPage =
        (int) Math.max(SMALL_PAGE, Math.min(LARGEST_PAGE, roundTrip.toNanos() / 1000));
  }

  /**
   * Completes with whether any key matched.
   *
   * @param roundTrip how long Redis has just taken to answer a request
   */
  static CompletableFuture<Boolean> run(
      Dispatcher dispatcher, byte[] pattern, Duration roundTrip, Clock clock) {
    KeySweep sweep = new KeySweep(dispatcher, pattern, roundTrip, clock);
    BitSet all = new BitSet();
    all.set(0, ClusterSlotHashUtil.SLOT_COUNT);
    CompletableFuture<?> done =
        dispatcher.isCluster()
            ? ClusterView.read(dispatcher).thenCompose(view -> sweep.round(view, all, all, 1))
            : sweep.scan(dispatcher.primaries().get(0));
    return done.thenApply(nothing -> sweep.found.get());
  }

  /**
   * A key that moves can slip behind both cursors, once for each move. So a slot is clean after a
   * round in which it stood still, or after the second round of one and the same migration.
   *
   * @param doubtful the slots that are not known to be clean
   * @param changedBefore the slots whose state changed in the previous round
   */
  private CompletableFuture<Void> round(
      ClusterView before, BitSet doubtful, BitSet changedBefore, int number) {
    return CompletableFuture.allOf(
            before.primaries().stream().map(this::scan).toArray(CompletableFuture<?>[]::new))
        .thenCompose(scanned -> ClusterView.read(dispatcher))
        .thenCompose(
            after -> {
              BitSet changed = after.changedSince(before);
              BitSet left = (BitSet) after.migrating().clone();
              left.and(changedBefore);
              left.or(changed);
              left.and(doubtful);
              if (left.isEmpty()) {
                return CompletableFuture.completedFuture(null);
              }
              if (number == MAX_ROUNDS) {
                throw new StoreException(
                    "The Cluster's slots kept moving while a cache was cleared", null);
              }
              return round(after, left, changed, number + 1);
            });
  }

  private CompletableFuture<?> scan(String primary) {
    PrimaryScan scan = new PrimaryScan(primary);
    scan.step(List.of(), "0", SMALL_PAGE);
    return scan.done;
  }

  /** Removes keys in one round trip, and answers whether any of them existed. */
  static CompletableFuture<Boolean> unlink(Dispatcher dispatcher, List<byte[]> keys) {
    return dispatcher
        .submitAll(keys.stream().map(PlainRequest::unlink).toList())
        .thenApply(counts -> counts.stream().anyMatch(count -> Resp.asLong(count) > 0));
  }

  /** Not a chain of futures, which would grow with the number of pages. */
  private final class PrimaryScan {
    final CompletableFuture<Boolean> done = new CompletableFuture<>();
    private final String primary;
    private final long disconnections = dispatcher.disconnections();

    PrimaryScan(String primary) {
      this.primary = primary;
    }

    /** Removes the keys of one page while it asks for the next. */
    void step(List<byte[]> keys, String cursor, int count) {
      long sentAt = clock.nanos();
      dispatcher.together(
          () ->
              unlink(dispatcher, keys)
                  .thenCombine(
                      dispatcher.submit(PlainRequest.scan(primary, cursor, pattern, count)),
                      (unlinked, page) -> Resp.asList(page))
                  .thenAccept(page -> goOn(page, count, clock.nanos() - sentAt))
                  .exceptionally(this::fail));
    }

    private void goOn(List<?> page, int count, long nanos) {
      if (dispatcher.disconnections() != disconnections) {
        // After a failover or a restart, the old server's cursor would skip keys.
        throw new StoreException(
            "The connection to Redis was remade while a cache was cleared", null);
      }
      String cursor = Resp.asText(page.get(0));
      List<byte[]> keys = Resp.asList(page.get(1)).stream().map(byte[].class::cast).toList();
      found.compareAndSet(false, !keys.isEmpty());
      if (cursor.equals("0")) {
        unlink(dispatcher, keys).thenAccept(done::complete).exceptionally(this::fail);
      } else {
        // A busy machine also makes a round trip long, so that is trusted only up to a point.
        long work = Math.max(1, nanos - Math.min(roundTripNanos, PAGE_NANOS));
        long fitting =
            Math.min(
                (long) count * SMALL_PAGE / Math.max(1, keys.size()), count * PAGE_NANOS / work);
        step(keys, cursor, (int) Math.max(SMALL_PAGE, Math.min(largestPage, fitting)));
      }
    }

    private @Nullable Void fail(Throwable failure) {
      done.completeExceptionally(failure);
      return null;
    }
  }
}
