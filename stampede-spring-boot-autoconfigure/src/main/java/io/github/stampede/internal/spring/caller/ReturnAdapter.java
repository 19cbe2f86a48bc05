package io.github.stampede.internal.spring.caller;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/** How a method delivers its value: directly, in a future or to a subscriber. */
public sealed interface ReturnAdapter
    permits BlockingReturnAdapter, FutureReturnAdapter, ReturnAdapter.Lazy {
  /** What a call does to arrive at its value. */
  @FunctionalInterface
  interface Work {
    CompletableFuture<@Nullable Object> start(Caller caller) throws Throwable;
  }

  /** An adapter whose method does nothing until somebody subscribes. */
  sealed interface Lazy extends ReturnAdapter permits ReactiveReturnAdapter {
    /** What a method returned, held back until some work is done. */
    Object after(ApplicationBeans application, Work work, @Nullable Object returned);
  }

  /** The adapter for a return type. */
  static ReturnAdapter of(Class<?> returned) {
    if (returned == CompletableFuture.class || returned == CompletionStage.class) {
      return FutureReturnAdapter.INSTANCE;
    }
    if (returned == Optional.class) {
      return BlockingReturnAdapter.OPTIONAL;
    }
    ReturnAdapter reactive = EventLoops.REACTOR_PRESENT ? ReactiveReturnAdapter.of(returned) : null;
    return reactive != null ? reactive : BlockingReturnAdapter.PLAIN;
  }

  /** The type of what is cached for a return type. */
  ResolvableType valueType(ResolvableType returned);

  /** Does the work, or arranges for it, and gives what the method should return. */
  @Nullable Object run(ApplicationBeans application, Work work) throws Throwable;

  /** Whether the caller waits for the value on its own thread. */
  default boolean isBlocking() {
    return this instanceof BlockingReturnAdapter;
  }
}
