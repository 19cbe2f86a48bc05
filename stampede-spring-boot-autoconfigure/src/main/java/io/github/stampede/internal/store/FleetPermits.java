package io.github.stampede.internal.store;

import java.util.concurrent.CompletableFuture;

/** Caps a cache's loads across the fleet. Part of a {@link Store}. */
public interface FleetPermits {

  /**
   * Takes one of a cache's permits, or extends it if the token holds one. Permits go to tokens in
   * the order they queued. Both a permit and a place in the queue lapse unless asked for again.
   *
   * @return whether the token now holds a permit
   */
  CompletableFuture<Boolean> takePermit(String cache, PermitRequest request);

  /**
   * Gives up a permit or a place in the queue. Publishes {@link Notice.PermitFreed} if any wait.
   */
  CompletableFuture<Void> returnPermit(String cache, long token);
}
