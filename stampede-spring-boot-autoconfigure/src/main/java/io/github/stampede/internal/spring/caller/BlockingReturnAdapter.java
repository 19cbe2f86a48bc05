package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.engine.LoadStack;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/** Methods that return when they have their value. */
enum BlockingReturnAdapter implements ReturnAdapter, Unwrapper {
  PLAIN,
  OPTIONAL;

  @Override
  public ResolvableType valueType(ResolvableType returned) {
    return this == OPTIONAL ? returned.getGeneric(0) : returned;
  }

  @Override
  public @Nullable Object run(ApplicationBeans application, Work work) throws Throwable {
    CompletableFuture<@Nullable Object> done = work.start(new BlockingCaller(application, this));
    Object value;
    try {
      value = done.join();
    } catch (CompletionException failure) {
      throw Failures.original(failure);
    }
    return this == OPTIONAL ? Optional.ofNullable(value) : value;
  }

  @Override
  public CompletableFuture<@Nullable Object> valueOf(
      @Nullable Object returned, LoadStack loadStack) {
    return CompletableFuture.completedFuture(
        this == OPTIONAL && returned instanceof Optional<?> optional
            ? optional.orElse(null)
            : returned);
  }
}
