package io.github.stampede.internal.spring.caller;

import java.lang.reflect.Method;
import java.util.concurrent.Executor;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.CoroutineContext;
import kotlinx.coroutines.Dispatchers;
import kotlinx.coroutines.ExecutorsKt;
import kotlinx.coroutines.Job;
import kotlinx.coroutines.flow.Flow;
import kotlinx.coroutines.reactor.MonoKt;
import kotlinx.coroutines.reactor.ReactorContext;
import org.aopalliance.intercept.MethodInvocation;
import org.reactivestreams.Publisher;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.core.MethodParameter;
import org.springframework.core.ResolvableType;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Calls Kotlin's suspending functions. Inside a Spring proxy such a function gives a {@link Mono},
 * or a {@link Flux} if it returns a {@link Flow}, and the proxy hands the result to the caller.
 * This class needs kotlinx-coroutines-reactor.
 */
public final class Coroutines {
  private Coroutines() {}

  /** The publisher that stands for a function's declared return type. */
  public static ResolvableType publisherOf(ResolvableType declared) {
    boolean many = declared.toClass() == Flow.class;
    ResolvableType value = many ? declared.getGeneric(0) : declared;
    return ResolvableType.forClassWithGenerics(
        many ? Flux.class : Mono.class,
        value.resolve() == null ? ResolvableType.forClass(Object.class) : value);
  }

  /** Runs the rest of the advice chain in a new coroutine, on the caller's dispatcher. */
  public static Publisher<?> proceed(MethodInvocation invocation, Object[] arguments) {
    return launch(invocation, arguments, callersContext(arguments));
  }

  /**
   * The same after the caller has gone, when its dispatcher may be closed. The coroutine runs where
   * it may block, and has this thread's state each time it resumes.
   */
  public static Publisher<?> proceedInBackground(
      MethodInvocation invocation, Object[] arguments, ApplicationBeans application) {
    CarriedContext state = application.captureContext();
    Executor io = ExecutorsKt.asExecutor(Dispatchers.getIO());
    Executor withState = task -> io.execute(() -> state.run(task));
    return launch(
        invocation, arguments, callersContext(arguments).plus(ExecutorsKt.from(withState)));
  }

  /**
   * Leaves out the job, so that a cancelled caller cancels no shared load, and Reactor's context,
   * which the subscriber supplies without any transaction that the load must stay out of.
   */
  private static CoroutineContext callersContext(Object[] arguments) {
    Continuation<?> caller = (Continuation<?>) arguments[arguments.length - 1];
    return caller.getContext().minusKey(Job.Key).minusKey(ReactorContext.Key);
  }

  /** Advice further in may give a publisher or a value, or resume the new continuation itself. */
  private static Publisher<?> launch(
      MethodInvocation invocation, Object[] arguments, CoroutineContext context) {
    Mono<Object> returned =
        MonoKt.mono(
            context,
            (scope, continuation) -> {
              Object[] own = arguments.clone();
              own[own.length - 1] = continuation;
              try {
                return ExposeInvocationInterceptor.INSTANCE.invoke(
                    ((ProxyMethodInvocation) invocation).invocableClone(own));
              } catch (Throwable thrown) {
                return Mono.error(thrown);
              }
            });
    return returnsFlow(invocation.getMethod())
        ? returned.flatMapMany(items -> (Publisher<?>) items)
        : returned.flatMap(value -> value instanceof Mono<?> later ? later : Mono.just(value));
  }

  private static boolean returnsFlow(Method method) {
    return new MethodParameter(method, -1).getParameterType() == Flow.class;
  }
}
