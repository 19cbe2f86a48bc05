package io.github.stampede.internal.spring;

import io.github.stampede.internal.spring.caller.Application;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.EventLoops;
import io.github.stampede.internal.spring.caller.Failures;
import io.github.stampede.internal.spring.caller.Style;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * All that one call of a method changes in caches. The method is called on its caller's thread, and
 * its result is held back until the changes are acknowledged.
 *
 * @param early evictions that come before the method
 * @param puts made first once it has succeeded
 * @param late evictions that come last
 */
record Changes(List<Change> early, List<Change> puts, List<Change> late) {
  /** What the changes surround. */
  @FunctionalInterface
  interface Body {
    @Nullable Object call() throws Throwable;
  }

  /** Gives what the method should return. */
  @Nullable Object around(Style declared, Application application, Body body) throws Throwable {
    // An Optional is left as it is, which is how Spring shows it to an eviction.
    Style style = declared.isBlocking() ? Style.of(Object.class) : declared;
    if (!style.isLazy()) {
      return style.run(
          application,
          caller -> {
            CompletableFuture<?> evicted = apply(early, caller, null);
            if (!EventLoops.isCurrentThread()) {
              evicted.exceptionally(failure -> null).join();
            }
            return finish(caller, evicted, body.call());
          });
    }
    Object returned;
    try {
      returned = body.call();
    } catch (Throwable thrown) {
      apply(early, Caller.blocking(application), null);
      throw thrown;
    }
    return puts.isEmpty() && late.isEmpty()
        ? style.after(
            application, caller -> apply(early, caller, null).thenApply(done -> null), returned)
        : style.run(application, caller -> finish(caller, apply(early, caller, null), returned));
  }

  private CompletableFuture<@Nullable Object> finish(
      Caller caller, CompletableFuture<?> evicted, @Nullable Object returned) {
    return evicted
        .thenCompose(done -> caller.valueOf(returned))
        .whenComplete(
            (result, failure) -> {
              // A method that was cancelled may have written all the same.
              if (failure != null && Failures.cause(failure) instanceof CancellationException) {
                apply(late, caller, null);
              }
            })
        .thenCompose(
            result ->
                apply(puts, caller, result)
                    .thenCompose(done -> apply(late, caller, result))
                    .thenApply(done -> result));
  }

  private static CompletableFuture<?> apply(
      List<Change> changes, Caller caller, @Nullable Object result) {
    return CompletableFuture.allOf(
        changes.stream()
            .map(change -> change.apply(caller, result))
            .toArray(CompletableFuture<?>[]::new));
  }
}
