package io.github.stampede.internal.store;

import io.github.stampede.internal.core.Key;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Decides who may load a key, and who may then write it. Part of a {@link Store}. */
public interface Leases {

  /**
   * Asks to load. In this order: an entry that exists and does not start with the stamp seen is
   * {@code Changed}; an unexpired backoff that the request respects is {@code BackingOff};
   * another's lease, if the request wants the lease, is marked as awaited and is {@code Busy}.
   * Otherwise takes the lease if wanted (finding its own token is success), creates the fence if
   * absent, and makes the fence last at least one lease. Does nothing if it runs after its timeout.
   */
  CompletableFuture<LeaseAnswer> acquire(Key key, LeaseRequest request);

  /**
   * If the fence is unchanged, makes it last at least {@code lease} more, and likewise the lease if
   * the grant has one and still owns it. Never shortens either.
   *
   * @return whether the fence is unchanged
   */
  CompletableFuture<Boolean> renew(Key key, LoadGrant grant, Duration lease);

  /**
   * Gives up the lease without writing, if the grant owns it: leaves the backoff if there is one,
   * and publishes {@link Notice.Settled} if the lease was awaited. The fence is left to expire.
   *
   * @return whether the fence is unchanged
   */
  CompletableFuture<Boolean> release(Key key, LoadGrant grant, Release release);

  /** How long the key's lease has left; zero if nobody holds it. */
  CompletableFuture<Duration> leaseLeft(Key key);
}
