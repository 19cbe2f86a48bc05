package io.github.stampede.internal.spring.aop;

import io.github.stampede.internal.spring.method.CachedMethod;
import io.github.stampede.internal.spring.method.InterceptionContext;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;

/**
 * Advice that analyses each method once, and hands its calls to the interceptor that this gives.
 */
abstract class MethodAdvice implements MethodInterceptor {
  final InterceptionContext interception;

  /** By class and then by method, so that a lookup allocates nothing. */
  private final Map<Class<?>, Map<Method, MethodInterceptor>> analysed = new ConcurrentHashMap<>();

  MethodAdvice(InterceptionContext interception) {
    this.interception = interception;
  }

  /** Whether methods can be worked out yet. */
  boolean isReady() {
    return interception.isStarted();
  }

  /** Handles a call that comes before then. */
  @Nullable Object invokeEarly(MethodInvocation invocation) throws Throwable {
    return invocation.proceed();
  }

  abstract boolean matches(Method method, Class<?> targetClass);

  abstract MethodInterceptor analyse(CachedMethod method);

  @Override
  public final @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    Object target = invocation.getThis();
    return target == null || !isReady()
        ? invokeEarly(invocation)
        : adviceOf(invocation.getMethod(), target).invoke(invocation);
  }

  /** Works a method out under no lock, since that may create beans which call cached methods. */
  private MethodInterceptor adviceOf(Method method, Object target) {
    Class<?> type = target.getClass();
    MethodInterceptor known = analysed.getOrDefault(type, Map.of()).get(method);
    if (known != null) {
      return known;
    }
    MethodInterceptor advice =
        analyse(
            CachedMethod.of(method, type, AopProxyUtils.ultimateTargetClass(target), interception));
    MethodInterceptor made =
        CachedMethod.runsAsCoroutine(method) ? SuspendedValueClass.around(advice, method) : advice;
    Map<Method, MethodInterceptor> methods =
        analysed.computeIfAbsent(type, absent -> new ConcurrentHashMap<>());
    return Objects.requireNonNullElse(methods.putIfAbsent(method, made), made);
  }
}
