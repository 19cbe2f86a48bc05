package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Node;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.Transaction;
import io.github.stampede.internal.engine.flight.Waiter;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * A load in a transaction whose snapshot may be older than the key's last eviction. Its result is
 * never stored or shared. The transaction keeps it for its own later reads.
 */
final class OldSnapshotLoad extends UncachedLoad {
  private final Node node;
  private final Request request;
  private final Transaction transaction;
  private long beganAt;

  OldSnapshotLoad(Node node, Request request, LoadPlan plan, Waiter caller) {
    super(plan.subject(), plan.cause(), caller);
    this.node = node;
    this.request = request;
    this.transaction = Objects.requireNonNull(request.transaction());
  }

  @Override
  public void begin() {
    beganAt = node.env.nanos();
  }

  @Override
  public Supplier<CompletableFuture<Void>> loaded(Loaded result, long loadNanos) {
    if (result instanceof Loaded.Value value
        && (value.value() != null || request.policy().cacheNulls())
        && request.region().rejection(value.value()) == null) {
      keep(value);
    }
    return super.loaded(result, loadNanos);
  }

  private void keep(Loaded.Value value) {
    try {
      EncodedValue encoded = EncodedValue.of(subject(), value, request.policy(), node.env);
      transaction.keep(encoded.decoded(beganAt));
    } catch (UnstorableException reason) {
      request.region().report(reason);
    }
  }
}
