package io.github.stampede.internal.redis;

import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.springframework.data.redis.connection.ClusterSlotHashUtil;

/** Removes the keys that match a pattern from every primary, a page at a time. */
final class KeySweep {
  private static final int MAX_ROUNDS = 10;
  private static final int PAGE = 1000;

  private final Dispatcher dispatcher;
  private final byte[] pattern;
  private final AtomicBoolean found = new AtomicBoolean();

  private KeySweep(Dispatcher dispatcher, byte[] pattern) {
    this.dispatcher = dispatcher;
    this.pattern = pattern;
  }

  /** Completes with whether any key matched. Redis must have answered a request before. */
  static CompletableFuture<Boolean> run(Dispatcher dispatcher, byte[] pattern) {
    KeySweep sweep = new KeySweep(dispatcher, pattern);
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
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    page(primary, "0", dispatcher.disconnections(), done);
    return done;
  }

  /** Not a chain of futures, which would grow with the number of pages. */
  private void page(
      String primary, String cursor, long disconnections, CompletableFuture<Boolean> done) {
    dispatcher
        .submit(PlainRequest.scan(primary, cursor, pattern, PAGE))
        .thenApply(Resp::asList)
        .thenCompose(
            page ->
                unlink(Resp.asList(page.get(1))).thenApply(unlinked -> Resp.asText(page.get(0))))
        .whenComplete(
            (next, failure) -> {
              if (failure != null) {
                done.completeExceptionally(failure);
              } else if (dispatcher.disconnections() != disconnections) {
                // After a failover or a restart, the old server's cursor would skip keys.
                done.completeExceptionally(
                    new StoreException(
                        "The connection to Redis was remade while a cache was cleared", null));
              } else if (next.equals("0")) {
                done.complete(true);
              } else {
                page(primary, next, disconnections, done);
              }
            });
  }

  private CompletableFuture<Void> unlink(List<?> page) {
    List<byte[]> keys = page.stream().map(byte[].class::cast).toList();
    List<CompletableFuture<?>> calls = new ArrayList<>();
    if (!keys.isEmpty()) {
      found.set(true);
      List<List<byte[]>> groups =
          dispatcher.isCluster() ? keys.stream().map(List::of).toList() : List.of(keys);
      dispatcher.together(
          () -> groups.forEach(group -> calls.add(dispatcher.submit(PlainRequest.unlink(group)))));
    }
    return CompletableFuture.allOf(calls.toArray(CompletableFuture<?>[]::new));
  }
}
