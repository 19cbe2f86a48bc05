package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import io.github.stampede.internal.store.StoreException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A caller that never blocks. Its loads start on the engine's threads, in its context. */
final class AsyncCaller extends Caller {
  private final CarriedContext context;
  private volatile @Nullable Future<?> waitingFor;
  private volatile boolean cancelled;

  AsyncCaller(
      ApplicationBeans application,
      Unwrapper unwrapper,
      LoadStack loadStack,
      @Nullable TransactionScope transaction,
      CarriedContext context) {
    super(application, unwrapper, loadStack, transaction);
    this.context = context;
  }

  /**
   * Starts the work. The future fails with the method's own exception, and cancelling it ends this
   * caller's wait alone.
   */
  CompletableFuture<@Nullable Object> start(ReturnAdapter.Work work) throws Throwable {
    CompletableFuture<@Nullable Object> result = new CompletableFuture<>();
    work.start(this)
        .whenComplete(
            (value, failure) -> {
              if (failure == null) {
                result.complete(value);
              } else {
                result.completeExceptionally(Failures.original(failure));
              }
            });
    result.whenComplete(
        (value, failure) -> {
          if (result.isCancelled()) {
            cancelled = true;
            stopWaiting();
          }
        });
    return result;
  }

  @Override
  public CompletableFuture<Answer> ask(Engine engine, Request request, TypedKey typedKey) {
    return askAll(engine, request, List.of(typedKey)).thenApply(answers -> answers.get(0));
  }

  @Override
  public CompletableFuture<List<Answer>> askAll(
      Engine engine, Request request, List<TypedKey> typedKeys) {
    return waitFor(engine.getAllAsync(request, typedKeys));
  }

  @Override
  public CompletableFuture<@Nullable Object> valueOf(@Nullable Object returned) {
    CompletableFuture<@Nullable Object> value = super.valueOf(returned);
    return unwrapper.passesOnCancellation() ? waitFor(value) : value;
  }

  @Override
  public CompletableFuture<Boolean> await(
      Engine engine, CompletableFuture<WriteResult> write, Consumer<StoreException> onFailure) {
    return write.thenApplyAsync(
        written -> applied(written, onFailure), engine.environment()::execute);
  }

  @Override
  Caller within(LoadStack load) {
    return new AsyncCaller(application, unwrapper, load, transaction, context);
  }

  @Override
  void inContext(Runnable load) {
    context.run(load);
  }

  @Override
  CarriedContext context() {
    return context;
  }

  private <T> CompletableFuture<T> waitFor(CompletableFuture<T> step) {
    waitingFor = step;
    if (cancelled) {
      stopWaiting();
    }
    return step;
  }

  private void stopWaiting() {
    Future<?> pending = waitingFor;
    if (pending != null) {
      pending.cancel(false);
    }
  }
}
