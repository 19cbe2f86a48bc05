package io.github.stampede.proof.workload;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Request;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Where a {@link WorkloadClient} runs: on a simulated node, or in a JVM of its own. */
public interface WorkloadHost extends Actor {

  int node();

  /** A reading of the engine's clock, on the history's. */
  long toHistory(long engineNanos);

  /** The same result, where it is safe to go on with a call that may block. */
  <T> CompletableFuture<T> await(CompletableFuture<T> future);

  /** Makes a call through one of the engine's drivers, and perhaps cancels it. */
  CompletableFuture<List<Answer>> call(Engine engine, Request request, List<TypedKey> typedKeys);
}
