package io.github.stampede.internal.warm;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.store.StoreException;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One batch in the hands of the user's loader. While it is current, that thread's calls of the
 * cache warm instead of get, which is how warmed entries come to have the method's own type, TTL
 * and tags.
 */
public final class WarmingBatch {
  private static final ThreadLocal<WarmingBatch> CURRENT = new ThreadLocal<>();

  /** Entries that are loaded together must not expire together, whatever the cache's jitter. */
  private static final double LEAST_JITTER = 0.1;

  private final String cache;
  private final LoadStack loadStack = LoadStack.current();
  private final Queue<CompletableFuture<List<Answer>>> calls = new ConcurrentLinkedQueue<>();

  /** How a batch ended. */
  sealed interface Result {}

  record Warmed(int loaded) implements Result {}

  /** The store failed, so the batch is worth repeating. */
  record Unstored(StoreException failure) implements Result {}

  record Failed(Throwable thrown) implements Result {}

  /** The loader never reached the cache. */
  record Missed() implements Result {}

  private WarmingBatch(String cache) {
    this.cache = cache;
  }

  /**
   * Makes a request for many keys. Within a batch, it loads only those that are neither fresh nor
   * being loaded, and has no answer for the others.
   */
  public static CompletableFuture<List<Answer>> askAll(
      Request request, Function<Request, CompletableFuture<List<Answer>>> engine) {
    WarmingBatch batch = of(request);
    return batch == null
        ? engine.apply(request)
        : batch.follow(() -> engine.apply(withJitter(request, Request.Kind.WARM)));
  }

  /** Makes a request for one key. Its method must return a value, so it cannot be skipped. */
  public static CompletableFuture<Answer> ask(
      Request request, Function<Request, CompletableFuture<Answer>> engine) {
    WarmingBatch batch = of(request);
    return batch == null
        ? engine.apply(request)
        : batch
            .follow(() -> engine.apply(withJitter(request, request.kind())).thenApply(List::of))
            .thenApply(answers -> answers.get(0));
  }

  /** Runs a blocking get of many keys as warming, and answers how many of them it stored. */
  public static int warm(String cache, Runnable getAll) {
    WarmingBatch batch = new WarmingBatch(cache);
    try {
      batch.around(getAll);
    } catch (StoreException outage) {
      return 0;
    } finally {
      WarmingBatch outer = CURRENT.get();
      if (outer != null && outer.cache.equals(cache) && outer.loadStack.equals(batch.loadStack)) {
        outer.calls.addAll(batch.calls);
      }
    }
    return batch.result(null) instanceof Warmed warmed ? warmed.loaded() : 0;
  }

  static Result run(String cache, Runnable loader) {
    WarmingBatch batch = new WarmingBatch(cache);
    try {
      batch.around(loader);
    } catch (Exception thrown) {
      return batch.result(thrown);
    }
    return batch.result(null);
  }

  /** The batch that a call belongs to. A call that the origin makes in turn belongs to none. */
  private static @Nullable WarmingBatch of(Request request) {
    WarmingBatch batch = CURRENT.get();
    return batch != null
            && batch.cache.equals(request.cacheState().name())
            && batch.loadStack.equals(request.loadStack())
        ? batch
        : null;
  }

  private static Request withJitter(Request request, Request.Kind kind) {
    Policy policy = request.policy();
    return new Request(
        request.cacheState(),
        policy.withJitter(Math.max(LEAST_JITTER, policy.jitter())),
        request.kind() == Request.Kind.REFRESH ? request.kind() : kind,
        request.origin(),
        request.transaction(),
        request.loadStack(),
        request.hasUncommittedWrites());
  }

  private void around(Runnable loader) {
    WarmingBatch outer = CURRENT.get();
    CURRENT.set(this);
    try {
      loader.run();
    } finally {
      if (outer == null) {
        CURRENT.remove();
      } else {
        CURRENT.set(outer);
      }
    }
  }

  /** The batch waits for an asynchronous call even if the loader does not. */
  private CompletableFuture<List<Answer>> follow(Supplier<CompletableFuture<List<Answer>>> call) {
    try {
      CompletableFuture<List<Answer>> answers = call.get();
      calls.add(answers);
      return answers;
    } catch (RuntimeException e) {
      calls.add(CompletableFuture.failedFuture(e));
      throw e;
    }
  }

  /** Goes by what the cache saw, as the loader may have wrapped or swallowed an exception. */
  private Result result(@Nullable Exception thrown) {
    int loaded = 0;
    for (CompletableFuture<List<Answer>> call : calls) {
      try {
        for (Answer answer : call.get()) {
          if (answer.storeFailure() != null) {
            return new Unstored(answer.storeFailure());
          }
          loaded += answer.source() == Answer.Source.LOADED ? 1 : 0;
        }
      } catch (ExecutionException e) {
        return resultOf(Objects.requireNonNullElse(e.getCause(), e));
      } catch (CancellationException e) {
        return new Failed(e);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        return new Failed(e);
      }
    }
    if (thrown != null) {
      return new Failed(thrown);
    }
    return calls.isEmpty() ? new Missed() : new Warmed(loaded);
  }

  private static Result resultOf(Throwable failure) {
    if (failure instanceof StoreException unstored) {
      return new Unstored(unstored);
    }
    return new Failed(failure instanceof LoadFailure load ? load.thrown() : failure);
  }
}
