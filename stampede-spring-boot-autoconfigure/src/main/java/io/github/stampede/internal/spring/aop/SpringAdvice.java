package io.github.stampede.internal.spring.aop;

import io.github.stampede.internal.spring.method.CachedMethod;
import io.github.stampede.internal.spring.method.InterceptionContext;
import io.github.stampede.internal.spring.method.SpringMethod;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;

/** Takes the place of Spring's interceptor, and leaves to it whatever it cannot protect. */
final class SpringAdvice extends MethodAdvice {
  private static final Logger log = LoggerFactory.getLogger(SpringAdvice.class);

  private final CacheInterceptor spring;
  private final CacheOperationSource source;
  private final Set<Method> warnedOf = ConcurrentHashMap.newKeySet();

  SpringAdvice(CacheInterceptor spring, InterceptionContext interception) {
    super(interception);
    this.spring = spring;
    this.source = Objects.requireNonNull(spring.getCacheOperationSource());
  }

  @Override
  boolean matches(Method method, Class<?> targetClass) {
    return source.isCandidateClass(targetClass) && !operations(method, targetClass).isEmpty();
  }

  @Override
  @Nullable Object invokeEarly(MethodInvocation invocation) throws Throwable {
    Object target = invocation.getThis();
    if (target != null) {
      operations(invocation.getMethod(), AopProxyUtils.ultimateTargetClass(target)).stream()
          .filter(CachePutOperation.class::isInstance)
          .forEach(put -> interception.notePutBeforeStart(put.getCacheNames()));
    }
    return spring.invoke(invocation);
  }

  @Override
  MethodInterceptor analyse(CachedMethod method) {
    Collection<CacheOperation> operations =
        operations(method.signature().method(), method.signature().targetClass());
    if (operations.isEmpty() || !operations.stream().allMatch(SpringAdvice::isStandard)) {
      return spring;
    }
    if (method.hasUnknownStyle()) {
      if (operations.stream()
          .anyMatch(operation -> operation instanceof CacheableOperation read && !read.isSync())) {
        warn(
            method,
            "it suspends, or returns an unknown kind of future. Add kotlinx-coroutines-reactor for a suspending function; otherwise return a CompletableFuture or a Mono.");
      }
      return spring;
    }
    SpringMethod analysed;
    try {
      analysed = new SpringMethod(method, operations, spring);
    } catch (RuntimeException e) {
      // An application that started before must still start. Spring fails the calls as it did.
      warn(method, "its annotation has a fault: " + e.getMessage());
      return spring;
    }
    analysed.checkCaches();
    return analysed;
  }

  private void warn(CachedMethod method, String reason) {
    if (warnedOf.add(method.signature().specific())) {
      log.warn("{} is not protected, as {}", method, reason);
    }
  }

  private Collection<CacheOperation> operations(Method method, Class<?> targetClass) {
    return Objects.requireNonNullElse(source.getCacheOperations(method, targetClass), List.of());
  }

  private static boolean isStandard(CacheOperation operation) {
    return operation instanceof CacheableOperation
        || operation instanceof CachePutOperation
        || operation instanceof CacheEvictOperation;
  }
}
