package io.github.stampede.internal.spring;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Waits that are long enough for a loaded machine. */
final class Eventually {
  static final Duration LIMIT = Duration.ofSeconds(60);

  private Eventually() {}

  static void holds(Callable<Boolean> condition) {
    await().pollInSameThread().pollInterval(Duration.ofMillis(5)).atMost(LIMIT).until(condition);
  }

  /** The future's value, or the very exception that it failed with. */
  static <T> T result(CompletableFuture<T> future) {
    try {
      return future.copy().orTimeout(LIMIT.toSeconds(), TimeUnit.SECONDS).join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** Runs a task on a thread of its own. */
  static <T> CompletableFuture<T> elsewhere(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, work -> new Thread(work).start());
  }
}
