package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.spring.transaction.ThreadTransaction;
import io.github.stampede.internal.store.StoreException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** A caller that waits on its own thread, where its loads run too. */
final class BlockingCaller extends Caller {
  BlockingCaller(ApplicationBeans application, Unwrapper unwrapper) {
    this(application, unwrapper, LoadStack.current());
  }

  private BlockingCaller(ApplicationBeans application, Unwrapper unwrapper, LoadStack loadStack) {
    super(application, unwrapper, loadStack, ThreadTransaction.current());
  }

  @Override
  public CompletableFuture<Answer> ask(Engine engine, Request request, TypedKey typedKey) {
    try {
      return CompletableFuture.completedFuture(engine.get(request, typedKey));
    } catch (LoadFailure failure) {
      return CompletableFuture.failedFuture(failure);
    }
  }

  @Override
  public CompletableFuture<List<Answer>> askAll(
      Engine engine, Request request, List<TypedKey> typedKeys) {
    try {
      return CompletableFuture.completedFuture(engine.getAll(request, typedKeys));
    } catch (LoadFailure failure) {
      return CompletableFuture.failedFuture(failure);
    }
  }

  @Override
  public CompletableFuture<Boolean> await(
      Engine engine, CompletableFuture<WriteResult> write, Consumer<StoreException> onFailure) {
    if (EventLoops.isCurrentThread() && !write.isDone()) {
      write.thenAcceptAsync(written -> applied(written, onFailure), engine.environment()::execute);
      return CompletableFuture.completedFuture(false);
    }
    return CompletableFuture.completedFuture(applied(write.join(), onFailure));
  }

  @Override
  Caller within(LoadStack load) {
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
