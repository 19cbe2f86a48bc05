package io.github.stampede.internal.behind;

import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.spring.transaction.CommitAction;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One transaction's puts to one cache. Until it commits, only it reads them. */
final class TransactionPuts implements CommitAction {
  private static final int MOST_AT_ONCE = 500;

  private final Function<ReadyPut, CompletableFuture<?>> send;
  private final List<ReadyPut> puts = new ArrayList<>();
  private final Map<String, ReadyPut> latest = new LinkedHashMap<>();

  /** How many puts there were at each savepoint. */
  private final IdentityHashMap<Object, Integer> savepoints = new IdentityHashMap<>();

  TransactionPuts(Function<ReadyPut, CompletableFuture<?>> send) {
    this.send = send;
  }

  synchronized void add(ReadyPut put) {
    puts.add(put);
    latest.put(put.id(), put);
  }

  synchronized @Nullable ReadyPut find(String id) {
    return latest.get(id);
  }

  @Override
  public synchronized void savepoint(Object savepoint) {
    savepoints.put(savepoint, puts.size());
  }

  @Override
  public synchronized void rolledBackTo(Object savepoint) {
    puts.subList(Math.min(puts.size(), savepoints.getOrDefault(savepoint, 0)), puts.size()).clear();
    latest.clear();
    puts.forEach(put -> latest.put(put.id(), put));
  }

  /** The database has committed, so a put that fails stops no other. */
  @Override
  public synchronized CompletableFuture<?> committed() {
    List<ReadyPut> all = List.copyOf(latest.values());
    puts.clear();
    latest.clear();
    CompletableFuture<?> sent = CompletableFuture.completedFuture(null);
    for (int from = 0; from < all.size(); from += MOST_AT_ONCE) {
      List<ReadyPut> burst = all.subList(from, Math.min(all.size(), from + MOST_AT_ONCE));
      sent =
          CompletableFuture.allOf(
              sent,
              sent.exceptionally(failure -> null)
                  .thenCompose(before -> Futures.all(burst.stream().map(send).toList())));
    }
    return sent;
  }
}
