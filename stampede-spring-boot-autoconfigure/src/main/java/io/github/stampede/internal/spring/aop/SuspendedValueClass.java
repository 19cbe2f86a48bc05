package io.github.stampede.internal.spring.aop;

import java.lang.reflect.Method;
import java.util.Objects;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.CoroutineContext;
import kotlin.coroutines.intrinsics.IntrinsicsKt;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.core.MethodParameter;
import org.springframework.util.ReflectionUtils;
import reactor.core.publisher.Mono;

/**
 * Delivers the result of a suspending function that returns a value class around an object. Its
 * caller expects the bare object if the call returns at once, as a local hit does, and the boxed
 * value if the call suspends. Spring's proxy gives the same in both cases, so it is given the bare
 * object, and a continuation that boxes it.
 */
record SuspendedValueClass(MethodInterceptor advice, Method box, Method unbox)
    implements MethodInterceptor {
  private static final String ATTRIBUTE = SuspendedValueClass.class.getName();

  /** The advice of a suspending function, wrapped if its result needs it. */
  static MethodInterceptor around(MethodInterceptor advice, Method function) {
    Class<?> type = new MethodParameter(function, -1).getParameterType();
    Method unbox = ReflectionUtils.findMethod(type, "unbox-impl");
    if (unbox == null || unbox.getReturnType().isPrimitive()) {
      return advice;
    }
    Method box =
        Objects.requireNonNull(ReflectionUtils.findMethod(type, "box-impl", unbox.getReturnType()));
    ReflectionUtils.makeAccessible(box);
    ReflectionUtils.makeAccessible(unbox);
    return new SuspendedValueClass(advice, box, unbox);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    ProxyMethodInvocation call = (ProxyMethodInvocation) invocation;
    if (call.getUserAttribute(ATTRIBUTE) != null) {
      return advice.invoke(call); // Caching advice further out delivers the result.
    }
    call.setUserAttribute(ATTRIBUTE, this);
    Object returned = advice.invoke(call);
    if (!(returned instanceof Mono<?> boxed)) {
      return returned;
    }
    Object[] arguments = call.getArguments();
    arguments[arguments.length - 1] = boxing(arguments[arguments.length - 1]);
    return boxed.mapNotNull(value -> ReflectionUtils.invokeMethod(unbox, value));
  }

  @SuppressWarnings("unchecked")
  private Continuation<Object> boxing(Object continuation) {
    Continuation<Object> caller = (Continuation<Object>) continuation;
    return new Continuation<>() {
      @Override
      public CoroutineContext getContext() {
        return caller.getContext();
      }

      @Override
      public void resumeWith(Object result) {
        IntrinsicsKt.intercepted(caller)
            .resumeWith(
                result == null || result instanceof kotlin.Result.Failure
                    ? result
                    : ReflectionUtils.invokeMethod(box, null, result));
      }
    };
  }
}
