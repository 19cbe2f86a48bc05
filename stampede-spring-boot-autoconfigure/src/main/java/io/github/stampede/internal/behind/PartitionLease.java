package io.github.stampede.internal.behind;

import io.github.stampede.internal.engine.EngineEnvironment;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * Renews the lease of one batch, however long its write takes. Passing the batch to another node
 * while this one may still write it would put a key's versions out of order.
 */
final class PartitionLease implements AutoCloseable {
  private static final int RENEWALS_A_LEASE = 3;

  private final Partition partition;
  private final EngineEnvironment environment;
  private final long token;
  private final long lengthNanos;
  private volatile long heldUntil;
  private volatile boolean closed;
  private volatile EngineEnvironment.Timer timer = EngineEnvironment.Timer.NONE;

  /** A lease that is about to be asked for. Its length counts from now. */
  PartitionLease(Partition partition, EngineEnvironment environment, Duration length) {
    this.partition = partition;
    this.environment = environment;
    this.token = environment.token();
    this.lengthNanos = length.toNanos();
    this.heldUntil = environment.nanos() + lengthNanos;
  }

  long token() {
    return token;
  }

  /** Whether it is sure to be this node's. If in doubt, this waits for Redis to say. */
  boolean isHeld() {
    return heldUntil - environment.nanos() > lengthNanos / RENEWALS_A_LEASE || renew().join();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It never fails, and moves heldUntil.
  void keepRenewing() {
    if (!closed) {
      timer =
          environment.schedule(
              lengthNanos / RENEWALS_A_LEASE,
              () -> {
                renew();
                keepRenewing();
              });
    }
  }

  private CompletableFuture<Boolean> renew() {
    long askedAt = environment.nanos();
    return partition
        .renew(token)
        .thenApply(
            held -> {
              heldUntil = held ? askedAt + lengthNanos : askedAt;
              return held;
            })
        .exceptionally(failure -> false);
  }

  @Override
  public void close() {
    closed = true;
    timer.cancel();
  }
}
