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

  /** Starts one command for each item, all in one round trip. */
  public static <T, R> List<CompletableFuture<R>> together(
      Store store, Collection<T> items, Function<T, CompletableFuture<R>> command) {
    List<CompletableFuture<R>> sent = new ArrayList<>(items.size());
    store.together(() -> items.forEach(item -> sent.add(command.apply(item))));
    return sent;
  }

  /** As {@link #together}, and gathers the replies by item. */
  public static <T, R> CompletableFuture<Map<T, R>> replies(
      Store store, Collection<T> items, Function<T, CompletableFuture<R>> command) {
    Map<T, CompletableFuture<R>> sent = new LinkedHashMap<>();
    store.together(() -> items.forEach(item -> sent.put(item, command.apply(item))));
    return all(sent.values())
        .thenApply(
            done -> {
              Map<T, R> replies = new LinkedHashMap<>();
              sent.forEach((item, reply) -> replies.put(item, reply.join()));
              return replies;
            });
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
