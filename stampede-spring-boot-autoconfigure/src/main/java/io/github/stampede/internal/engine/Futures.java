package io.github.stampede.internal.engine;

import io.github.stampede.internal.store.Store;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;

/** The few ways of combining futures that the JDK leaves out. */
public final class Futures {
  private Futures() {}

  public static CompletableFuture<Void> all(Collection<? extends CompletableFuture<?>> futures) {
    return CompletableFuture.allOf(futures.toArray(new CompletableFuture<?>[0]));
  }

  public static <K, V> CompletableFuture<Map<K, V>> values(Map<K, CompletableFuture<V>> futures) {
    return all(futures.values())
        .thenApply(
            done -> {
              Map<K, V> values = new LinkedHashMap<>();
              futures.forEach((key, future) -> values.put(key, future.join()));
              return values;
            });
  }

  /** Starts one command for each item, all in one round trip. */
  public static <T, R> List<CompletableFuture<R>> together(
      Store store, Collection<T> items, Function<T, CompletableFuture<R>> command) {
    List<CompletableFuture<R>> sent = new ArrayList<>(items.size());
    store.together(() -> items.forEach(item -> sent.add(command.apply(item))));
    return sent;
  }

  public static <T> void forward(CompletableFuture<T> from, CompletableFuture<T> to) {
    from.whenComplete(
        (value, failure) -> {
          if (failure == null) {
            to.complete(value);
          } else {
            to.completeExceptionally(failure);
          }
        });
  }

  public static Throwable unwrap(Throwable failure) {
    return failure instanceof CompletionException && failure.getCause() != null
        ? failure.getCause()
        : failure;
  }
}
