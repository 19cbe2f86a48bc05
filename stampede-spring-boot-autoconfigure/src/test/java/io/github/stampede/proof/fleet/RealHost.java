package io.github.stampede.proof.fleet;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.workload.WorkloadHost;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.random.RandomGenerator;

/** Real threads that block, on the monotonic clock that Linux gives all its processes. */
final class RealHost implements WorkloadHost {

  private final int node;
  private final EventFile journal;
  private final AtomicLong ids;

  RealHost(int node, EventFile journal) {
    this.node = node;
    this.journal = journal;
    this.ids = new AtomicLong((node + 1L) * 1_000_000_000);
  }

  @Override
  public int node() {
    return node;
  }

  @Override
  public long now() {
    return System.nanoTime();
  }

  @Override
  public long toHistory(long engineNanos) {
    return engineNanos;
  }

  @Override
  public RandomGenerator random() {
    return ThreadLocalRandom.current();
  }

  @Override
  public long nextId() {
    return ids.incrementAndGet();
  }

  @Override
  public void record(Event event) {
    journal.add(event);
  }

  @Override
  public CompletableFuture<Void> sleep(long nanos) {
    long until = now() + nanos;
    for (long left = nanos; left > 0; left = until - now()) {
      LockSupport.parkNanos(left);
    }
    return CompletableFuture.completedFuture(null);
  }

  @Override
  public <T> CompletableFuture<T> await(CompletableFuture<T> future) {
    try {
      return CompletableFuture.completedFuture(future.join());
    } catch (RuntimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  @Override
  public CompletableFuture<List<Answer>> call(
      Engine engine, Request request, List<TypedKey> typedKeys) {
    if (random().nextInt(4) == 0) {
      return await(engine.getAllAsync(request, typedKeys));
    }
    try {
      return CompletableFuture.completedFuture(
          typedKeys.size() == 1
              ? List.of(engine.get(request, typedKeys.get(0)))
              : engine.getAll(request, typedKeys));
    } catch (RuntimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }
}
