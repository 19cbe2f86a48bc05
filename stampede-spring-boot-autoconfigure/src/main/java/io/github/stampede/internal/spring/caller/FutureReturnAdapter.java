package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.spring.transaction.ThreadTransaction;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/** Methods that return a {@link CompletableFuture}. */
enum FutureReturnAdapter implements ReturnAdapter, Unwrapper {
  INSTANCE;

  @Override
  public ResolvableType valueType(ResolvableType returned) {
    return returned.getGeneric(0);
  }

  @Override
  public Object run(ApplicationBeans application, Work work) throws Throwable {
    return new AsyncCaller(
            application,
            this,
            LoadStack.current(),
            ThreadTransaction.current(),
            application.captureContext())
        .start(work);
  }

  @Override
  public CompletableFuture<@Nullable Object> valueOf(
      @Nullable Object returned, LoadStack loadStack) {
    return returned == null
        ? CompletableFuture.completedFuture(null)
        : ((CompletionStage<?>) returned).<Object>thenApply(value -> value).toCompletableFuture();
  }
}
