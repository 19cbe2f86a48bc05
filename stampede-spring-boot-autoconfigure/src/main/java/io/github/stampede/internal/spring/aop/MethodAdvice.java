package io.github.stampede.internal.spring.aop;

import io.github.stampede.internal.spring.method.CachedMethod;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;

/** Advice that works each method out once, and then hands its calls to what it arrived at. */
abstract class MethodAdvice implements MethodInterceptor {
  private final MethodTable<MethodInterceptor> methods = new MethodTable<>();

  /** Whether methods can be worked out yet. */
  abstract boolean isReady();

  /** What handles calls until then. */
  abstract MethodInterceptor standIn();

  abstract MethodInterceptor analyse(CachedMethod method);

  @Override
  public final @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    Object target = invocation.getThis();
    if (target == null || !isReady()) {
      return standIn().invoke(invocation);
    }
    return methods
        .get(
            invocation.getMethod(),
            target.getClass(),
            (method, type) -> {
              MethodInterceptor advice =
                  analyse(CachedMethod.of(method, type, AopProxyUtils.ultimateTargetClass(target)));
              return CachedMethod.runsAsCoroutine(method)
                  ? SuspendedValueClass.around(advice, method)
                  : advice;
            })
        .invoke(invocation);
  }
}
