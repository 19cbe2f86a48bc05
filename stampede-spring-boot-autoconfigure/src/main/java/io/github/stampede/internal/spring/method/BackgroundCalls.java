package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.caller.Coroutines;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.support.ScopeNotActiveException;

/** Calls a method after its caller has gone, until that proves unsafe. */
final class BackgroundCalls {
  private static final Logger log = LoggerFactory.getLogger(BackgroundCalls.class);

  private final CachedMethod method;
  private final AtomicBoolean unsafe = new AtomicBoolean();
  private final Consumer<String> onUnsafe;

  /** For refreshes, which are left to the callers once a call proves unsafe. */
  BackgroundCalls(CachedMethod method) {
    this.method = method;
    this.onUnsafe = this::leaveToCallers;
  }

  /** For calls of which {@code onUnsafe} is told why one proved unsafe. */
  BackgroundCalls(CachedMethod method, Consumer<String> onUnsafe) {
    this.onUnsafe = onUnsafe;
    this.method = method;
  }

  boolean areAllowedFor(CacheReader reader) {
    return reader.refreshesInBackground() && !unsafe.get();
  }

  /**
   * Calls the method. The keys are checked afterwards too, since the caller may change an argument
   * at any time.
   *
   * @param sameKeys whether this thread arrives at the caller's keys
   * @throws CancellationException if not, which stores nothing and fails nobody
   */
  @Nullable Object proceed(
      MethodInvocation invocation, Object[] arguments, BooleanSupplier sameKeys) throws Throwable {
    check(sameKeys);
    Object returned;
    try {
      returned =
          CachedMethod.runsAsCoroutine(invocation.getMethod())
              ? Coroutines.proceedInBackground(invocation, arguments, method.application())
              : CachedMethod.proceed(invocation, arguments);
    } catch (ScopeNotActiveException e) {
      throw giveUp("it uses a bean of the caller's request or session");
    } catch (IllegalStateException e) {
      throw String.valueOf(e.getMessage()).startsWith("No thread-bound request")
          ? giveUp("it uses the caller's request")
          : e;
    }
    check(sameKeys);
    return returned;
  }

  private void check(BooleanSupplier sameKeys) {
    boolean same;
    try {
      same = sameKeys.getAsBoolean();
    } catch (RuntimeException e) {
      log.debug("The key of {} could not be evaluated in the background", method, e);
      same = false;
    }
    if (!same) {
      throw giveUp(
          "its key is different there, so an argument was changed or some thread-bound state did not follow");
    }
  }

  private CancellationException giveUp(String reason) {
    onUnsafe.accept(reason);
    return new CancellationException(method + " cannot run in the background");
  }

  private void leaveToCallers(String reason) {
    if (!unsafe.getAndSet(true)) {
      log.warn(
          "{} cannot be refreshed in the background: {}. Its callers will refresh it from now on. Carry the state over in a TaskDecorator bean, or set refresh=caller for the cache.",
          method,
          reason);
    }
  }
}
