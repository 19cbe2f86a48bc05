package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.spring.cache.CacheProtector;
import io.github.stampede.internal.spring.cache.TagTargets;
import io.github.stampede.internal.spring.caller.ApplicationBeans;
import io.github.stampede.internal.spring.expression.MethodExpression;
import io.github.stampede.internal.spring.expression.Signature;
import java.util.Collection;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.aopalliance.intercept.MethodInterceptor;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.annotation.BeanFactoryAnnotationUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.ScopeNotActiveException;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.context.expression.BeanFactoryResolver;
import org.springframework.expression.spel.support.StandardEvaluationContext;
import org.springframework.expression.spel.support.StandardTypeLocator;
import org.springframework.util.StringUtils;

/** What annotated methods take from their application context. */
public final class InterceptionContext {
  private final ConfigurableListableBeanFactory beans;
  private final ApplicationBeans application;
  private final TagTargets tagTargets;
  private final StandardEvaluationContext expressions = new StandardEvaluationContext();
  private final Set<String> putBeforeStart = ConcurrentHashMap.newKeySet();
  private volatile boolean started;

  public InterceptionContext(ConfigurableListableBeanFactory beans, TagTargets tagTargets) {
    this.beans = beans;
    this.application = new ApplicationBeans(beans);
    this.tagTargets = tagTargets;
    expressions.setBeanResolver(new BeanFactoryResolver(beans));
    expressions.setTypeLocator(new StandardTypeLocator(beans.getBeanClassLoader()));
  }

  public ApplicationBeans application() {
    return application;
  }

  /** As in Spring, nothing is cached until every singleton exists. */
  public boolean isStarted() {
    return started;
  }

  public void start() {
    started = true;
  }

  /** Notes the caches of a {@code @CachePut} that was called too early to have an effect. */
  public void notePutBeforeStart(Collection<String> caches) {
    putBeforeStart.addAll(caches);
  }

  public boolean hadPutBeforeStart(String cache) {
    return putBeforeStart.contains(cache);
  }

  public CacheProtector protector() {
    return beans.getBeanProvider(CacheProtector.class).getIfUnique(() -> CacheProtector.NONE);
  }

  public TagTargets tagTargets() {
    return tagTargets;
  }

  /** As {@link #tagTargets}, with even the lazy managers among them. */
  public TagTargets allTagTargets() {
    for (String manager : beans.getBeanNamesForType(CacheManager.class)) {
      try {
        beans.getBean(manager);
      } catch (ScopeNotActiveException outsideItsScope) {
        // It has no instance here, and so no entries.
      }
    }
    return tagTargets;
  }

  public MethodExpression parse(String text, Signature signature) {
    return new MethodExpression(text, signature, expressions);
  }

  public String fillPlaceholders(String text) {
    return Objects.requireNonNullElse(beans.resolveEmbeddedValue(text), "");
  }

  KeyGenerator keyGenerator(CacheOperation operation, @Nullable CacheAspectSupport spring) {
    if (StringUtils.hasText(operation.getKeyGenerator())) {
      return bean(KeyGenerator.class, operation.getKeyGenerator());
    }
    return spring == null ? new SimpleKeyGenerator() : spring.getKeyGenerator();
  }

  /** The resolver that Spring would use. Without any manager it is one that caches nothing. */
  CacheResolver resolver(CacheOperation operation, @Nullable CacheAspectSupport spring) {
    if (StringUtils.hasText(operation.getCacheResolver())) {
      return bean(CacheResolver.class, operation.getCacheResolver());
    }
    if (StringUtils.hasText(operation.getCacheManager())) {
      return new SimpleCacheResolver(bean(CacheManager.class, operation.getCacheManager()));
    }
    CacheResolver configured = spring == null ? null : spring.getCacheResolver();
    return configured != null
        ? configured
        : new SimpleCacheResolver(
            beans.getBeanProvider(CacheManager.class).getIfAvailable(NoOpCacheManager::new));
  }

  /** Spring's own handling of some operations, for the calls that cannot be protected. */
  MethodInterceptor plainCaching(
      Collection<CacheOperation> operations,
      @Nullable CacheAspectSupport spring,
      KeyGenerator keyGenerator,
      CacheResolver resolver) {
    CacheInterceptor interceptor = new PlainInterceptor(protector());
    if (spring != null) {
      interceptor.setErrorHandler(spring.getErrorHandler());
    }
    interceptor.setKeyGenerator(keyGenerator);
    interceptor.setCacheResolver(resolver);
    interceptor.setCacheOperationSource((method, type) -> operations);
    interceptor.setBeanFactory(beans);
    interceptor.afterSingletonsInstantiated();
    return interceptor;
  }

  public @Nullable CacheAspectSupport springAspect() {
    return beans.getBeanProvider(CacheAspectSupport.class).getIfUnique();
  }

  private <T> T bean(Class<T> type, String qualifier) {
    return BeanFactoryAnnotationUtils.qualifiedBeanOfType(beans, type, qualifier);
  }
}
