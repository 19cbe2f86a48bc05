package io.github.stampede.internal.redis;

import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Removes the keys that match a pattern from every primary, a page at a time. */
final class Sweep {
  private static final int MAX_ROUNDS = 10;
  private static final byte[] PAGE = Wire.number(1000);

  private final Router router;
  private final byte[] pattern;
  private final AtomicBoolean found = new AtomicBoolean();

  private Sweep(Router router, byte[] pattern) {
    this.router = router;
    this.pattern = pattern;
  }

  /** Completes with whether any key matched. */
  static CompletableFuture<Boolean> run(Router router, byte[] pattern) {
    Sweep sweep = new Sweep(router, pattern);
    BitSet all = new BitSet();
    all.set(0, Topology.SLOTS);
    CompletableFuture<?> done =
        router.isCluster()
            ? ClusterView.read(router).thenCompose(view -> sweep.round(view, all, all, 1))
            : sweep.scan(null);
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
        .thenCompose(scanned -> ClusterView.read(router))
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

  private CompletableFuture<?> scan(@Nullable Address primary) {
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    page(primary, Wire.number(0), null, done);
    return done;
  }

  /** Not a chain of futures, which would grow with the number of pages. */
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to done.
  private void page(
      @Nullable Address primary,
      byte[] cursor,
      @Nullable PlainCall previous,
      CompletableFuture<Boolean> done) {
    Command scan =
        new Command(
            Command.Verb.SCAN,
            List.of(cursor, Wire.bytes("MATCH"), pattern, Wire.bytes("COUNT"), PAGE));
    PlainCall call = PlainCall.to(primary, scan).inOneSession();
    router
        .submit(call)
        .thenApply(Wire::asList)
        .thenCompose(
            page ->
                unlink(Wire.asList(page.get(1))).thenApply(unlinked -> Wire.asText(page.get(0))))
        .whenComplete(
            (next, failure) -> {
              if (failure != null) {
                done.completeExceptionally(failure);
              } else if (previous != null && !call.sharedSessionWith(previous)) {
                // After a failover or a restart, the old server's cursor would skip keys.
                done.completeExceptionally(
                    new StoreException(
                        "The connection to Redis was remade while a cache was cleared", null));
              } else if (next.equals("0")) {
                done.complete(true);
              } else {
                page(primary, Wire.bytes(next), call, done);
              }
            });
  }

  private CompletableFuture<Void> unlink(List<?> page) {
    List<byte[]> keys = page.stream().map(byte[].class::cast).toList();
    List<CompletableFuture<?>> calls = new ArrayList<>();
    if (!keys.isEmpty()) {
      found.set(true);
      List<List<byte[]>> groups =
          router.isCluster() ? keys.stream().map(List::of).toList() : List.of(keys);
      router.together(
          () -> groups.forEach(group -> calls.add(router.submit(PlainCall.unlink(group)))));
    }
    return CompletableFuture.allOf(calls.toArray(CompletableFuture<?>[]::new));
  }
}
