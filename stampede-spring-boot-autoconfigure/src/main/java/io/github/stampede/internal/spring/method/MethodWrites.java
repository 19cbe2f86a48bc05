package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.spring.caller.ApplicationBeans;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.EventLoops;
import io.github.stampede.internal.spring.caller.ReturnAdapter;
import io.github.stampede.internal.spring.method.PendingWrite.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;

/**
 * All that one call of a method changes in caches. The method is called on its caller's thread, and
 * its result is held back until the changes are acknowledged.
 *
 * @param early evictions that come before the method
 * @param inner those of {@code @StampedeEvict}, made first once the method has succeeded
 * @param puts made next
 * @param late evictions that come last
 */
public record MethodWrites(
    List<PendingWrite> early,
    List<PendingWrite> inner,
    List<PendingWrite> puts,
    List<PendingWrite> late) {
  private static final String ATTRIBUTE = MethodWrites.class.getName();

  /** The rest of the call, which runs after the early evictions and before the other changes. */
  @FunctionalInterface
  public interface Body {
    @Nullable Object call() throws Throwable;
  }

  /** No changes yet. */
  public MethodWrites() {
    this(new ArrayList<>(), new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
  }

  /** The changes that advice further out has opened to the rest of the chain, if any. */
  public static @Nullable MethodWrites openIn(MethodInvocation invocation) {
    return invocation instanceof ProxyMethodInvocation call
        ? (MethodWrites) call.getUserAttribute(ATTRIBUTE)
        : null;
  }

  /**
   * Runs the rest of the chain, which may add its evictions to these. If it waited for them itself,
   * the result would arrive here on a worker, without the caller's thread-bound state.
   */
  @Nullable Object proceedOpen(MethodInvocation invocation) throws Throwable {
    if (!(invocation instanceof ProxyMethodInvocation call)) {
      return invocation.proceed();
    }
    call.setUserAttribute(ATTRIBUTE, this);
    try {
      return CachedMethod.proceed(call);
    } finally {
      call.setUserAttribute(ATTRIBUTE, null);
    }
  }

  /** Gives what the method should return. */
  public @Nullable Object around(CachedMethod method, Body body) throws Throwable {
    ApplicationBeans application = method.application();
    ReturnAdapter declared = method.returnAdapter();
    // An Optional is left as it is, which is how Spring shows it to an eviction.
    ReturnAdapter returnAdapter = declared.isBlocking() ? ReturnAdapter.of(Object.class) : declared;
    List<Write> before = early.stream().map(change -> change.evaluate(null)).toList();
    if (!(returnAdapter instanceof ReturnAdapter.Lazy lazy)) {
      return returnAdapter.run(
          application,
          caller -> {
            CompletableFuture<?> evicted = send(before, caller);
            if (!EventLoops.isCurrentThread()) {
              evicted.exceptionally(failure -> null).join();
            }
            return finish(method, caller, evicted, body.call());
          });
    }
    Object returned;
    try {
      returned = body.call();
    } catch (Throwable thrown) {
      send(before, Caller.blocking(application));
      throw thrown;
    }
    return inner.isEmpty() && puts.isEmpty() && late.isEmpty()
        ? lazy.after(application, caller -> send(before, caller).thenApply(done -> null), returned)
        : lazy.run(application, caller -> finish(method, caller, send(before, caller), returned));
  }

  private CompletableFuture<@Nullable Object> finish(
      CachedMethod method, Caller caller, CompletableFuture<?> evicted, @Nullable Object returned) {
    return evicted
        .thenCompose(done -> caller.valueOf(returned))
        .exceptionallyCompose(
            failure -> {
              // A method that was cancelled, or a Flux that failed midway, may have written.
              boolean mayHaveWritten =
                  Futures.unwrap(failure) instanceof CancellationException || method.emitsItems();
              return inTurn(mayHaveWritten ? List.of(inner, late) : List.of(), caller, null)
                  .exceptionally(unevaluated -> null)
                  .thenCompose(done -> CompletableFuture.failedFuture(failure));
            })
        .thenCompose(
            result -> inTurn(List.of(inner, puts, late), caller, result).thenApply(done -> result));
  }

  /**
   * Evaluates every change now, and sends each group once the one before it has ended. The method
   * has written by now, so a change that fails stops no other, and fails the call at the end.
   */
  private static CompletableFuture<?> inTurn(
      List<List<PendingWrite>> groups, Caller caller, @Nullable Object result) {
    List<List<Write>> evaluated =
        groups.stream()
            .filter(group -> !group.isEmpty())
            .map(group -> group.stream().map(change -> contained(change, result)).toList())
            .toList();
    CompletableFuture<?> sent = CompletableFuture.completedFuture(null);
    for (List<Write> writes : evaluated) {
      sent =
          CompletableFuture.allOf(
              sent, sent.exceptionally(failure -> null).thenCompose(done -> send(writes, caller)));
    }
    return sent;
  }

  /** Evaluates a change. If that throws, or sending it does, the write gives a failed future. */
  private static Write contained(PendingWrite change, @Nullable Object result) {
    try {
      Write write = change.evaluate(result);
      return caller -> CompletableFuture.completedFuture(caller).thenCompose(write::send);
    } catch (RuntimeException e) {
      return caller -> CompletableFuture.failedFuture(e);
    }
  }

  private static CompletableFuture<?> send(List<Write> writes, Caller caller) {
    return Futures.all(writes.stream().map(write -> write.send(caller)).toList());
  }
}
