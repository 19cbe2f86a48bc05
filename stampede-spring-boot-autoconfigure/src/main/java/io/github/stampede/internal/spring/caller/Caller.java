package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Nesting;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Region;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.Written;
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
  final Application application;
  final Unwrapper unwrapper;
  final Nesting nesting;
  final @Nullable TransactionScope transaction;

  Caller(
      Application application,
      Unwrapper unwrapper,
      Nesting nesting,
      @Nullable TransactionScope transaction) {
    this.application = application;
    this.unwrapper = unwrapper;
    this.nesting = nesting;
    this.transaction = transaction;
  }

  /** The code on this thread, which waits for each step. */
  public static Caller blocking(Application application) {
    return new BlockingCaller(application, BlockingStyle.PLAIN);
  }

  public Application application() {
    return application;
  }

  public @Nullable TransactionScope transaction() {
    return transaction;
  }

  /** Whether this caller's loads run on its own thread. */
  public boolean isBlocking() {
    return this instanceof BlockingCaller;
  }

  /** This caller, inside a load, about to store that load's key under another rule. */
  public Caller reloadingOwnKey() {
    return within(nesting.withoutOwnKeys());
  }

  /** This caller's request of an engine. */
  public Request request(
      Engine engine, Region region, Policy policy, Request.Kind kind, @Nullable Loader loader) {
    return new Request(
        region,
        policy,
        kind,
        loader == null ? null : new CallerOrigin(this, loader),
        transaction == null ? null : transaction.in(engine),
        nesting);
  }

  /** The value inside what a method returned to this caller. */
  public CompletableFuture<@Nullable Object> valueOf(@Nullable Object returned) {
    return unwrapper.valueOf(returned, nesting);
  }

  public abstract CompletableFuture<Answer> ask(Engine engine, Request request, Subject subject);

  public abstract CompletableFuture<List<Answer>> askAll(
      Engine engine, Request request, List<Subject> subjects);

  /** Waits for a write, off the store's threads, and says whether it is known to have applied. */
  public abstract CompletableFuture<Boolean> await(
      Engine engine, CompletableFuture<Written> write, Consumer<StoreException> onFailure);

  /** This caller inside a load, which goes on even if the caller stops waiting. */
  abstract Caller within(Nesting load);

  /** Runs a load with this caller's thread-bound state in place. */
  abstract void inContext(Runnable load);

  abstract CarriedContext context();

  /** What stands for this caller once it has gone. */
  final Caller detach() {
    return new AsyncCaller(application, unwrapper.detached(), Nesting.NONE, null, context());
  }

  static boolean applied(Written written, Consumer<StoreException> onFailure) {
    StoreException failure = written.storeFailure();
    if (failure != null) {
      onFailure.accept(failure);
    }
    return written.applied();
  }

  private record CallerOrigin(Caller caller, Loader loader) implements Origin {
    @Override
    public CompletionStage<List<Loaded>> load(List<Subject> subjects, Nesting nesting)
        throws Throwable {
      return loader.load(caller.within(nesting), subjects);
    }

    /** A subscriber's thread may hold another tenant's state, which a decorator would clear. */
    @Override
    public boolean needsWorker() {
      return caller instanceof AsyncCaller;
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
