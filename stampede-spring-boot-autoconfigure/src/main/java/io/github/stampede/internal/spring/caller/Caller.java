package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import io.github.stampede.internal.store.StoreException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Whoever is calling the cache. Each step gives a future, which for a blocking caller is complete
 * already, so that blocking and asynchronous calls are the same code.
 */
public abstract sealed class Caller permits BlockingCaller, AsyncCaller {
  final ApplicationBeans application;
  final Unwrapper unwrapper;
  final LoadStack loadStack;
  final @Nullable TransactionScope transaction;

  Caller(
      ApplicationBeans application,
      Unwrapper unwrapper,
      LoadStack loadStack,
      @Nullable TransactionScope transaction) {
    this.application = application;
    this.unwrapper = unwrapper;
    this.loadStack = loadStack;
    this.transaction = transaction;
  }

  /** The code on this thread, which waits for each step. */
  public static Caller blocking(ApplicationBeans application) {
    return new BlockingCaller(application, BlockingReturnAdapter.PLAIN);
  }

  public ApplicationBeans application() {
    return application;
  }

  public @Nullable TransactionScope transaction() {
    return transaction;
  }

  /** Whether this caller's loads run on its own thread. */
  public boolean isBlocking() {
    return this instanceof BlockingCaller;
  }

  public boolean isInAudit() {
    return loadStack.isAudit();
  }

  /** This caller, inside a load, about to store that load's key under another rule. */
  public Caller reloadingOwnKey() {
    return within(loadStack.withoutOwnKeys());
  }

  /** This caller's request of an engine. */
  public Request request(
      Engine engine,
      CacheState cacheState,
      Policy policy,
      Request.Kind kind,
      @Nullable Loader loader) {
    return new Request(
        cacheState,
        policy,
        kind,
        loader == null ? null : new CallerOrigin(this, loader),
        transaction == null ? null : transaction.in(engine),
        loadStack,
        policy.invalidation() == Policy.Invalidation.AUTO && application.hasUncommittedWrites());
  }

  /** The value inside what a method returned to this caller. */
  public CompletableFuture<@Nullable Object> valueOf(@Nullable Object returned) {
    return unwrapper.valueOf(returned, loadStack);
  }

  public abstract CompletableFuture<Answer> ask(Engine engine, Request request, TypedKey typedKey);

  public abstract CompletableFuture<List<Answer>> askAll(
      Engine engine, Request request, List<TypedKey> typedKeys);

  /** Waits for a write, off the store's threads, and says whether it is known to have applied. */
  public abstract CompletableFuture<Boolean> await(
      Engine engine, CompletableFuture<WriteResult> write, Consumer<StoreException> onFailure);

  /** This caller inside a load, which goes on even if the caller stops waiting. */
  abstract Caller within(LoadStack load);

  /** Runs a load with this caller's thread-bound state in place. */
  abstract void inContext(Runnable load);

  abstract CarriedContext context();

  /** What stands for this caller once it has gone. */
  final Caller detach() {
    return new AsyncCaller(application, unwrapper.detached(), LoadStack.NONE, null, context());
  }

  static boolean applied(WriteResult written, Consumer<StoreException> onFailure) {
    StoreException failure = written.storeFailure();
    if (failure != null) {
      onFailure.accept(failure);
    }
    return written.applied();
  }

  private record CallerOrigin(Caller caller, Loader loader) implements Origin {
    @Override
    public CompletionStage<List<Loaded>> load(List<TypedKey> typedKeys, LoadStack loadStack)
        throws Throwable {
      return loader.load(caller.within(loadStack), typedKeys);
    }

    /** A subscriber's thread may hold another tenant's state, which a decorator would clear. */
    @Override
    public boolean needsWorker() {
      return caller instanceof AsyncCaller;
    }

    @Override
    public boolean staysOnItsThread() {
      return caller.unwrapper instanceof BlockingReturnAdapter;
    }

    @Override
    public void inContext(Runnable load) {
      caller.inContext(() -> caller.unwrapper.observed(load));
    }

    @Override
    public @Nullable Origin detach() {
      Loader background = loader.inBackground();
      if (background == null) {
        return null;
      }
      Caller detached = caller.detach();
      return detached.context().isWhole() ? new CallerOrigin(detached, background) : null;
    }
  }
}
