package io.github.stampede.internal.spring;

import io.github.stampede.internal.spring.caller.Caller;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A put or an eviction that one call of a method is to make. */
@FunctionalInterface
interface Change {
  /** Makes the change, given the method's result if it has run. */
  CompletableFuture<?> apply(Caller caller, @Nullable Object result);
}
