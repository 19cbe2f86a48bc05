package io.github.stampede.internal.warm;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.Nesting;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.store.StoreException;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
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
  private final Queue<CompletableFuture<List<Answer>>> calls = new ConcurrentLinkedQueue<>();

  /** How a batch ended. */
  sealed interface Result {}

  record Warmed(long loaded) implements Result {}

  /** The store failed, so the batch is worth repeating. */
  record Unstored(StoreException failure) implements Result {}

  record Failed(Throwable thrown) implements Result {}

  /** The loader never reached the cache. */
  record Missed() implements Result {}

  private WarmingBatch(String cache) {
    this.cache = cache;
  }

  /** The batch that a call belongs to. A call that the origin makes in turn belongs to none. */
  public static @Nullable WarmingBatch of(Request request) {
    WarmingBatch batch = CURRENT.get();
    return batch != null
            && batch.cache.equals(request.region().name())
            && request.kind() == Request.Kind.GET
            && request.nesting().equals(Nesting.NONE)
        ? batch
        : null;
  }

  /** The request that warms what the given one would get. */
  public static Request warming(Request get) {
    Policy policy = get.policy();
    return new Request(
        get.region(),
        policy.withJitter(Math.max(LEAST_JITTER, policy.jitter())),
        Request.Kind.WARM,
        get.origin(),
        get.transaction(),
        get.nesting());
  }

  /** Warms on this thread. A key that is skipped has an answer that is not present. */
  public List<Answer> getAll(Engine engine, Request get, List<Subject> subjects) {
    try {
      List<Answer> answers = engine.getAll(warming(get), subjects);
      calls.add(completedFuture(answers));
      return answers;
    } catch (RuntimeException e) {
      calls.add(CompletableFuture.failedFuture(e));
      throw e;
    }
  }

  /** As {@link #getAll}, without blocking. The batch waits for it even if the loader does not. */
  public CompletableFuture<List<Answer>> getAllAsync(
      Engine engine, Request get, List<Subject> subjects) {
    CompletableFuture<List<Answer>> answers = engine.getAllAsync(warming(get), subjects);
    calls.add(answers);
    return answers;
  }

  static Result run(String cache, Runnable loader) {
    WarmingBatch batch = new WarmingBatch(cache);
    Exception thrown = null;
    CURRENT.set(batch);
    try {
      loader.run();
    } catch (Exception e) {
      thrown = e;
    } finally {
      CURRENT.remove();
    }
    return batch.result(thrown);
  }

  /** Goes by what the cache saw, as the loader may have wrapped or swallowed an exception. */
  private Result result(@Nullable Exception thrown) {
    long loaded = 0;
    for (CompletableFuture<List<Answer>> call : calls) {
      try {
        for (Answer answer : call.get()) {
          if (answer.storeFailure() != null) {
            return new Unstored(answer.storeFailure());
          }
          loaded += answer.isPresent() ? 1 : 0;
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
    return new Failed(
        failure instanceof LoadFailure
            ? Objects.requireNonNullElse(failure.getCause(), failure)
            : failure);
  }
}
