package io.github.stampede.internal.spring.aop;

import java.lang.reflect.Method;
import java.time.Duration;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.ContinuationInterceptor;
import kotlin.coroutines.CoroutineContext;
import kotlin.coroutines.intrinsics.IntrinsicsKt;
import kotlin.jvm.JvmClassMappingKt;
import kotlin.reflect.KCallable;
import kotlin.reflect.KClass;
import kotlin.reflect.KProperty;
import kotlinx.coroutines.CoroutineDispatcher;
import kotlinx.coroutines.ExecutorsKt;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.core.MethodParameter;
import org.springframework.util.ReflectionUtils;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Delivers the result of a suspending function that returns a value class around an object. Its
 * caller expects the bare object if the call returns at once, as a local hit does, and the boxed
 * value if the call suspends. Spring's proxy gives the same in both cases, so it is given the bare
 * object, and a continuation that passes on the boxed value.
 */
record SuspendedValueClass(MethodInterceptor advice, Method unbox) implements MethodInterceptor {
  private static final String ATTRIBUTE = SuspendedValueClass.class.getName();

  /** The advice of a suspending function, wrapped if its result needs it. */
  static MethodInterceptor around(MethodInterceptor advice, Method function) {
    MethodParameter result = new MethodParameter(function, -1);
    Method unbox = ReflectionUtils.findMethod(result.getParameterType(), "unbox-impl");
    if (unbox == null
        || unbox.getReturnType().isPrimitive()
        || (result.isOptional() && mayHoldNull(result.getParameterType()))) {
      return advice; // Kotlin always boxes these.
    }
    ReflectionUtils.makeAccessible(unbox);
    return new SuspendedValueClass(advice, unbox);
  }

  private static boolean mayHoldNull(Class<?> valueClass) {
    return JvmClassMappingKt.getKotlinClass(valueClass).getMembers().stream()
        .filter(KProperty.class::isInstance)
        .filter(property -> ReflectionUtils.findField(valueClass, property.getName()) != null)
        .map(KCallable::getReturnType)
        .anyMatch(type -> type.isMarkedNullable() || !(type.getClassifier() instanceof KClass<?>));
  }

  @Override
  @SuppressWarnings("unchecked")
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    ProxyMethodInvocation call = (ProxyMethodInvocation) invocation;
    if (call.getUserAttribute(ATTRIBUTE) != null) {
      return advice.invoke(call); // Caching advice further out delivers the result.
    }
    call.setUserAttribute(ATTRIBUTE, this);
    Object returned = advice.invoke(call);
    if (!(returned instanceof Mono<?> later)) {
      return returned;
    }
    Object[] arguments = call.getArguments();
    Boxing boxing = new Boxing((Continuation<Object>) arguments[arguments.length - 1]);
    arguments[arguments.length - 1] = boxing;
    return later.flatMap(
        boxed -> {
          Object bare = ReflectionUtils.invokeMethod(unbox, boxed);
          boxing.boxed = boxed;
          boxing.isFailedResult = bare instanceof kotlin.Result.Failure;
          return boxing.isFailedResult
              ? onceSuspended(Mono.just(bare), boxing.getContext())
              : Mono.justOrEmpty(bare);
        });
  }

  /**
   * The proxy throws the content of a failed {@code Result} if the caller has not suspended yet. A
   * dispatcher with one thread runs a task only after that, and for any other a pause makes it
   * likely.
   */
  private static Mono<Object> onceSuspended(Mono<Object> failure, CoroutineContext caller) {
    Mono<Object> paused = failure.delayElement(Duration.ofMillis(1));
    return caller.get(ContinuationInterceptor.Key) instanceof CoroutineDispatcher dispatcher
            && dispatcher.isDispatchNeeded(caller)
        ? paused.publishOn(Schedulers.fromExecutor(ExecutorsKt.asExecutor(dispatcher)))
        : paused;
  }

  private static final class Boxing implements Continuation<Object> {
    private final Continuation<Object> caller;
    volatile @Nullable Object boxed;
    volatile boolean isFailedResult;

    Boxing(Continuation<Object> caller) {
      this.caller = caller;
    }

    @Override
    public CoroutineContext getContext() {
      return caller.getContext();
    }

    @Override
    public void resumeWith(Object result) {
      boolean thrown = result instanceof kotlin.Result.Failure && !isFailedResult;
      IntrinsicsKt.intercepted(caller).resumeWith(boxed == null || thrown ? result : boxed);
    }
  }
}
