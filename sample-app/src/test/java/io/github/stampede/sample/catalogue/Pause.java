package io.github.stampede.sample.catalogue;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.CompletableFuture;

/** Holds one thread at a chosen point, so that a test can decide a race. */
final class Pause {
  private final CompletableFuture<Void> reached = new CompletableFuture<>();
  private final CompletableFuture<Void> released = new CompletableFuture<>();

  void hold() {
    reached.complete(null);
    released.orTimeout(60, SECONDS).join();
  }

  void awaitReached() {
    reached.orTimeout(60, SECONDS).join();
  }

  void release() {
    released.complete(null);
  }
}
