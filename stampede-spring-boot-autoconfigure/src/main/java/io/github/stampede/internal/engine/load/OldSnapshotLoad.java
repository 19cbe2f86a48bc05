package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.engine.LearntTags;
import io.github.stampede.internal.engine.LoadDependencies;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.flight.Waiter;
import io.github.stampede.internal.engine.write.CacheTransaction;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A load in a transaction whose snapshot may be older than the key's last eviction. Its result is
 * never stored or shared. The transaction keeps it for its own later reads.
 */
final class OldSnapshotLoad extends UncachedLoad {
  private final NodeState node;
  private final Request request;
  private final CacheTransaction transaction;
  private @Nullable LoadDependencies dependencies;
  private long beganAt;

  OldSnapshotLoad(NodeState node, Request request, LoadPlan plan, Waiter caller) {
    super(plan.typedKey(), plan.cause(), caller);
    this.node = node;
    this.request = request;
    this.transaction = Objects.requireNonNull(request.transaction());
  }

  @Override
  void begin(LoadDependencies gathered) {
    dependencies = gathered;
    beganAt = node.env.nanos();
  }

  @Override
  protected Supplier<CompletableFuture<Void>> loaded(Loaded result, long loadNanos) {
    if (result instanceof Loaded.Value value
        && (value.value() != null || request.policy().cacheNulls())
        && request.cacheState().rejection(value.value()) == null) {
      keep(value);
    }
    return super.loaded(result, loadNanos);
  }

  private void keep(Loaded.Value value) {
    try {
      EncodedValue encoded = EncodedValue.of(typedKey, value, request.policy(), node.env);
      LearntTags learnt = Objects.requireNonNull(dependencies).of(typedKey, value);
      if (learnt.refusal() == null) {
        long asOf = learnt.older().isEmpty() ? beganAt : learnt.olderAsOf();
        transaction.keep(encoded.decoded(beganAt).asOf(asOf).withTags(learnt.with(typedKey)));
      }
    } catch (UnstorableException reason) {
      request.cacheState().report(reason);
    }
  }
}
