package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.CacheEvents;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Origin;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Calls the user's code, in its context and under observation, and lets nothing escape from it. */
final class OriginCall {
  private final Origin origin;
  private final List<TypedKey> typedKeys;
  private final LoadStack loadStack;
  private final Clock clock;
  private final CompletableFuture<Result> result = new CompletableFuture<>();
  private CacheEvents.LoadWatch watch = CacheEvents.LoadWatch.NONE;
  private long startedAt;
  private boolean called;

  /** How the origin answered. */
  sealed interface Result {}

  /** One value for each typed key, and the origin's own time. */
  record Returned(List<Loaded> values, long nanos) implements Result {}

  /**
   * A failure.
   *
   * @param wasInterrupted it says something about the caller, and nothing about the origin
   */
  record Threw(Throwable thrown, boolean wasInterrupted) implements Result {}

  OriginCall(Origin origin, List<TypedKey> typedKeys, LoadStack loadStack, Clock clock) {
    this.origin = origin;
    this.typedKeys = typedKeys;
    this.loadStack = loadStack;
    this.clock = clock;
  }

  CompletableFuture<Result> start(Supplier<CacheEvents.LoadWatch> watches) {
    try {
      origin.inContext(
          () -> {
            watch = watches.get();
            watch.around(() -> loadStack.run(this::invoke));
          });
      if (!called) {
        threw(new CancellationException("A task decorator did not run the load"));
      }
    } catch (RuntimeException | Error e) {
      threw(e);
    }
    return result;
  }

  private void invoke() {
    called = true;
    startedAt = clock.nanos();
    try {
      origin
          .load(typedKeys, loadStack)
          .whenComplete(
              (values, failure) -> {
                if (failure != null) {
                  threw(Futures.unwrap(failure));
                } else if (values.size() != typedKeys.size()) {
                  threw(
                      new IllegalStateException(
                          "The origin gave %d results for %d keys"
                              .formatted(values.size(), typedKeys.size())));
                } else {
                  end(new Returned(values, clock.nanos() - startedAt), null);
                }
              });
    } catch (Throwable thrown) {
      threw(thrown);
    }
  }

  private void threw(Throwable thrown) {
    end(
        new Threw(thrown, Thread.currentThread().isInterrupted() || isInterruption(thrown)),
        thrown);
  }

  private void end(Result ending, @Nullable Throwable failure) {
    if (result.isDone()) {
      return;
    }
    loadStack.end();
    try {
      watch.ended(called ? clock.nanos() - startedAt : 0, failure);
    } finally {
      result.complete(ending);
    }
  }

  private static boolean isInterruption(Throwable thrown) {
    // Bounded, as a chain of causes can be a loop.
    return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
        .limit(16)
        .anyMatch(
            cause ->
                cause instanceof InterruptedException || cause instanceof CancellationException);
  }
}
