package io.github.stampede.internal.inplace;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.cache.CacheParts;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * One miss of a cache that stores its own values. The engine picks the caller that loads. The
 * others wait, and then read the cache again on their own threads. So no value crosses from one
 * caller to another, and a cache that keeps tenants apart by the thread still does.
 */
final class DelegateLoad implements Loader {
  /**
   * A caller that still misses after so many loads of others has another tenant, and loads alone.
   */
  private static final int MOST_WAITS = 2;

  /** A null is not stored by the engine, and tells each node's waiters to look again. */
  private static final List<Loaded> LOOK_AGAIN = List.of(new Loaded.Value(null));

  /** A veto lets all waiters load at once. */
  private static final List<Loaded> LOAD_YOURSELVES = List.of(new Loaded.Vetoed(true));

  /**
   * The steps of a miss that touch the cache or the origin.
   *
   * @param put null if the origin is called through the cache, which stores the value itself
   */
  record Steps(
      Supplier<Cache.@Nullable ValueWrapper> lookUp,
      Origin origin,
      @Nullable Consumer<@Nullable Object> put,
      Runnable evict) {}

  interface Origin {
    Loaded load(Caller caller) throws Throwable;
  }

  private final DelegatingCache cache;
  private final Policy policy;
  private final TypedKey lease;
  private final Steps steps;
  private boolean looksFirst;
  private @Nullable Answer answer;
  private @Nullable Throwable failure;

  DelegateLoad(DelegatingCache cache, Policy policy, Object key, Steps steps) {
    this.cache = cache;
    this.policy = policy;
    this.lease = cache.fences().leaseOf(key);
    this.steps = steps;
  }

  /**
   * Gives a value, from this caller's load or another's.
   *
   * @throws LoadFailure with what the origin threw
   */
  Answer run(Caller caller, Request.Kind kind) {
    CacheParts parts = cache.parts();
    looksFirst = kind != Request.Kind.RELOAD;
    for (int waits = 0; answer == null; waits++) {
      Request request =
          caller.request(
              parts.engine(),
              parts.cacheState(),
              policy,
              waits < MOST_WAITS ? kind : Request.Kind.RELOAD,
              this);
      parts.engine().get(request, lease);
      if (failure != null) {
        throw new LoadFailure(failure);
      }
      if (answer == null) {
        answer = hit(Answer.Source.SHARED);
      }
    }
    return answer;
  }

  @Override
  public CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys)
      throws Throwable {
    try {
      answer = looksFirst ? hit(Answer.Source.STORE) : null;
      return CompletableFuture.completedFuture(answer != null ? LOOK_AGAIN : loadAndPut(caller));
    } catch (Throwable thrown) {
      if (cache.findsByKeyAlone()) {
        throw thrown;
      }
      failure = thrown; // The waiters may be other tenants, who must not see it.
      return CompletableFuture.completedFuture(LOAD_YOURSELVES);
    }
  }

  private List<Loaded> loadAndPut(Caller caller) throws Throwable {
    boolean afterCommit =
        cache.isTransactionAware()
            && TransactionSynchronizationManager.isSynchronizationActive()
            && !TransactionSynchronizationManager.isCurrentTransactionReadOnly();
    DelegateFences fences = cache.fences();
    OpenFills.OpenFill fill = fences.fills().open(lease.key());
    boolean deferred = false;
    try {
      BooleanSupplier fenceHolds =
          fences.noteFence(lease.key(), afterCommit ? policy.loadTimeout() : policy.lease());
      Loaded loaded = steps.origin().load(caller);
      answer = new Answer(loaded.value(), Answer.Source.LOADED, 0, null);
      if (loaded instanceof Loaded.Vetoed vetoed) {
        return List.of(new Loaded.Vetoed(true, List.of(), vetoed.reason()));
      }
      Consumer<@Nullable Object> put = steps.put();
      if (put == null) {
        count(fill.keepOrEvict(fenceHolds, steps.evict()));
        return LOOK_AGAIN;
      }
      Runnable write =
          () -> count(fill.write(fenceHolds, () -> put.accept(loaded.value()), steps.evict()));
      if (afterCommit) {
        TransactionSynchronizationManager.registerSynchronization(new PutAfterCommit(write, fill));
        deferred = true;
        return LOAD_YOURSELVES;
      }
      write.run();
      return LOOK_AGAIN;
    } finally {
      if (!deferred) {
        fill.close();
      }
    }
  }

  private void count(boolean stored) {
    if (!stored) {
      cache.parts().cacheState().events().fillRefused();
    }
  }

  private @Nullable Answer hit(Answer.Source source) {
    Cache.ValueWrapper found = steps.lookUp().get();
    return found == null ? null : new Answer(found.get(), source, 0, null);
  }

  private record PutAfterCommit(Runnable put, OpenFills.OpenFill fill)
      implements TransactionSynchronization {
    @Override
    public void afterCommit() {
      put.run();
    }

    @Override
    public void afterCompletion(int status) {
      fill.close();
    }
  }
}
