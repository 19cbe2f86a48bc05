package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.Nesting;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.Written;
import io.github.stampede.internal.spring.transaction.ThreadTransaction;
import io.github.stampede.internal.store.StoreException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** A caller that waits on its own thread, where its loads run too. */
final class BlockingCaller extends Caller {
  BlockingCaller(Application application, Unwrapper unwrapper) {
    this(application, unwrapper, Nesting.current());
  }

  private BlockingCaller(Application application, Unwrapper unwrapper, Nesting nesting) {
    super(application, unwrapper, nesting, ThreadTransaction.current());
  }

  @Override
  public CompletableFuture<Answer> ask(Engine engine, Request request, Subject subject) {
    try {
      return CompletableFuture.completedFuture(engine.get(request, subject));
    } catch (LoadFailure failure) {
      return CompletableFuture.failedFuture(failure);
    }
  }

  @Override
  public CompletableFuture<List<Answer>> askAll(
      Engine engine, Request request, List<Subject> subjects) {
    try {
      return CompletableFuture.completedFuture(engine.getAll(request, subjects));
    } catch (LoadFailure failure) {
      return CompletableFuture.failedFuture(failure);
    }
  }

  @Override
  public CompletableFuture<Boolean> await(
      Engine engine, CompletableFuture<Written> write, Consumer<StoreException> onFailure) {
    if (EventLoops.isCurrentThread() && !write.isDone()) {
      write.thenAcceptAsync(written -> applied(written, onFailure), engine.environment()::execute);
      return CompletableFuture.completedFuture(false);
    }
    return CompletableFuture.completedFuture(applied(write.join(), onFailure));
  }

  @Override
  Caller within(Nesting load) {
    return new BlockingCaller(application, unwrapper, load);
  }

  @Override
  void inContext(Runnable load) {
    load.run();
  }

  @Override
  CarriedContext context() {
    return application.captureContext();
  }
}
