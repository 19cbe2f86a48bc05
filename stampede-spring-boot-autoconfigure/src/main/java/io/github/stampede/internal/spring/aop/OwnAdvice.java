package io.github.stampede.internal.spring.aop;

import io.github.stampede.internal.spring.expression.Signature;
import io.github.stampede.internal.spring.method.CachedMethod;
import io.github.stampede.internal.spring.method.InterceptionContext;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.util.Assert;

/** The advice of some of this library's annotations, whose faults stop start-up. */
abstract class OwnAdvice extends MethodAdvice {
  OwnAdvice(InterceptionContext interception) {
    super(interception);
  }

  /** The annotation that applies to a method, if any does. */
  abstract @Nullable Annotation annotationOf(Signature signature);

  /**
   * Works out a method that has the annotation.
   *
   * @throws IllegalArgumentException with the remedy for a fault
   */
  abstract MethodInterceptor read(CachedMethod method, Annotation annotation);

  static IllegalStateException fault(
      Object method, @Nullable String remedy, @Nullable Throwable cause) {
    return new IllegalStateException(
        "The caching annotation on " + method + " cannot work. " + remedy, cause);
  }

  @Override
  boolean matches(Method method, Class<?> targetClass) {
    return annotationOf(Signature.of(method, targetClass)) != null;
  }

  Advisor advisor() {
    StaticMethodMatcherPointcutAdvisor advisor =
        new StaticMethodMatcherPointcutAdvisor(this) {
          private static final long serialVersionUID = 1L;

          @Override
          public boolean matches(Method method, Class<?> targetClass) {
            return OwnAdvice.this.matches(method, targetClass);
          }
        };
    advisor.setClassFilter(Annotations::mayBeOn);

    return advisor;
  }

  @Override
  final MethodInterceptor analyse(CachedMethod method) {
    Annotation annotation = annotationOf(method.signature());
    if (annotation == null) {
      return MethodInvocation::proceed;
    }
    try {
      Assert.isTrue(
          !method.hasUnknownStyle(),
          "It must return a value, an Optional, a CompletableFuture, a Mono or a Flux. For a suspending function or a Flow, add kotlinx-coroutines-reactor.");
      return read(method, annotation);
    } catch (IllegalArgumentException e) {
      throw fault(method, e.getMessage(), e.getCause());
    }
  }
}
