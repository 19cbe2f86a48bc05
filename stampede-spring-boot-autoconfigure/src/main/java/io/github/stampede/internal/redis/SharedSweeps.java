package io.github.stampede.internal.redis;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs one sweep of a cache at a time. Clears that arrive meanwhile share the next one: the one
 * under way may have passed keys that they must remove.
 */
final class SharedSweeps {
  /** For each cache that is being swept, the sweep to follow, or null if none is asked for. */
  private final Map<String, @Nullable CompletableFuture<Boolean>> following = new HashMap<>();

  /** The result of a sweep that begins no earlier than now. */
  CompletableFuture<Boolean> run(String cache, Supplier<CompletableFuture<Boolean>> sweep) {
    synchronized (this) {
      if (following.containsKey(cache)) {
        return following.computeIfAbsent(cache, name -> new CompletableFuture<>());
      }
      following.put(cache, null);
    }
    CompletableFuture<Boolean> result = new CompletableFuture<>();
    start(cache, sweep, result);
    return result;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to the result.
  private void start(
      String cache, Supplier<CompletableFuture<Boolean>> sweep, CompletableFuture<Boolean> result) {
    CompletableFuture.completedFuture(sweep)
        .thenCompose(Supplier::get)
        .whenComplete(
            (found, failure) -> {
              CompletableFuture<Boolean> next;
              synchronized (this) {
                next = following.remove(cache);
                if (next != null && failure == null) {
                  following.put(cache, null);
                }
              }
              if (failure == null) {
                result.complete(found);
                if (next != null) {
                  start(cache, sweep, next);
                }
              } else {
                // Those behind fail too, so that nobody sits through two timeouts.
                result.completeExceptionally(failure);
                if (next != null) {
                  next.completeExceptionally(failure);
                }
              }
            });
  }
}
