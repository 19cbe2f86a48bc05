package io.github.stampede.internal.spring.aop;

import io.github.stampede.internal.spring.cache.CacheProtector;
import io.github.stampede.internal.spring.method.InterceptionContext;
import java.util.Objects;
import javax.cache.annotation.CacheMethodDetails;
import javax.cache.annotation.CacheResolverFactory;
import javax.cache.annotation.CacheResult;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.support.AbstractBeanFactoryPointcutAdvisor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.jcache.interceptor.DefaultJCacheOperationSource;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;

/**
 * Protects JSR-107's annotations. A copy of Spring's interceptor still finds the caches and keys,
 * and handles the exceptions. Its caches belong to a {@link JCacheCall}, which turns a get, the
 * method and a put into one load.
 */
final class JCacheAdvice implements MethodInterceptor {
  private static final Logger log = LoggerFactory.getLogger(JCacheAdvice.class);
  private static final ThreadLocal<@Nullable JCacheCall> CURRENT = new ThreadLocal<>();

  private final JCacheInterceptor spring;
  private final InterceptionContext interception;
  private final JCacheInterceptor protecting;

  private JCacheAdvice(JCacheInterceptor spring, BeanFactory beans) {
    this.spring = spring;
    this.interception = beans.getBean(InterceptionContext.class);
    this.protecting = new Copy(beans);
  }

  /** Takes the place of the interceptor in Spring's advisor. */
  static void adapt(AbstractBeanFactoryPointcutAdvisor advisor, BeanFactory beans) {
    if (advisor.getAdvice() instanceof JCacheInterceptor spring
        && spring.getClass() == JCacheInterceptor.class
        && spring.getCacheOperationSource().getClass() == DefaultJCacheOperationSource.class) {
      advisor.setAdvice(new JCacheAdvice(spring, beans));
    } else {
      log.warn(
          "@CacheResult methods are not protected, as the application has its own JCache interceptor or operation source. Remove it, or use @Cacheable.");
    }
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    if (!interception.isStarted()) {
      return spring.invoke(invocation);
    }
    JCacheCall outer = CURRENT.get();
    CURRENT.set(new JCacheCall(interception.application()));
    try {
      return protecting.invoke(invocation);
    } finally {
      CURRENT.set(outer);
    }
  }

  private static JCacheCall call() {
    return Objects.requireNonNull(CURRENT.get());
  }

  @SuppressWarnings("serial")
  private final class Copy extends JCacheInterceptor {
    Copy(BeanFactory beans) {
      super(spring::getErrorHandler);
      Operations operations =
          new Operations((DefaultJCacheOperationSource) spring.getCacheOperationSource());
      operations.setBeanFactory(beans);
      setCacheOperationSource(operations);
      afterPropertiesSet();
    }

    @Override
    protected @Nullable Object invokeOperation(CacheOperationInvoker method) {
      return call().run(method);
    }
  }

  private final class Operations extends DefaultJCacheOperationSource {
    Operations(DefaultJCacheOperationSource own) {
      super(
          own::getCacheManager,
          own::getCacheResolver,
          own::getExceptionCacheResolver,
          own::getKeyGenerator);
    }

    @Override
    protected CacheResolver getCacheResolver(
        @Nullable CacheResolverFactory factory, CacheMethodDetails<?> details) {
      CacheResolver resolver = super.getCacheResolver(factory, details);
      CacheProtector protector = interception.protector();
      return context ->
          resolver.resolveCaches(context).stream()
              .map(protector::protect)
              .map(call()::view)
              .toList();
    }

    @Override
    protected CacheResolver getExceptionCacheResolver(
        @Nullable CacheResolverFactory factory, CacheMethodDetails<CacheResult> details) {
      CacheResolver resolver = super.getExceptionCacheResolver(factory, details);
      return context -> {
        call().cachesExceptions();
        return resolver.resolveCaches(context);
      };
    }
  }
}
