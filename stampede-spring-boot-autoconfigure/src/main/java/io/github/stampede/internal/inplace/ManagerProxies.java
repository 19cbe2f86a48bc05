package io.github.stampede.internal.inplace;

import io.github.stampede.StampedeCacheManager;
import java.lang.reflect.Modifier;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInterceptor;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.SmartInstantiationAwareBeanPostProcessor;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;

/**
 * Makes the {@code getCache} of each manager bean give protected caches, so that an eviction
 * through an injected manager wins against a load too. The bean keeps its class.
 */
public final class ManagerProxies implements SmartInstantiationAwareBeanPostProcessor {
  private final ConfigurableListableBeanFactory beans;
  private final Set<String> injectedEarly = ConcurrentHashMap.newKeySet();

  public ManagerProxies(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  /** A bean in a circular reference must not be replaced afterwards. */
  @Override
  public Object getEarlyBeanReference(Object bean, String name) {
    if (bean instanceof CacheManager) {
      injectedEarly.add(name);
    }
    return bean;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (!(bean instanceof CacheManager)
        || isStampedes(bean)
        || !beans.containsBean(name)
        || ScopedProxyUtils.isScopedTarget(name)
        || Mocks.isMock(bean)) {
      return bean;
    }
    InPlaceCaches caches = beans.getBean(InPlaceCaches.class);
    if (caches.leavesAlone(name)) {
      return bean;
    }
    if (injectedEarly.contains(name)
        || AopUtils.isAopProxy(bean)
        || !allowsProxy(bean.getClass())) {
      caches.cannotIntercept(name);
      return bean;
    }
    boolean passesOn =
        bean instanceof CompositeCacheManager || bean instanceof TransactionAwareCacheManagerProxy;
    String owner = passesOn ? null : name;
    MethodInterceptor protecting =
        call -> {
          Object returned = call.proceed();
          return returned instanceof Cache cache && call.getMethod().getName().equals("getCache")
              ? caches.expose(cache, owner)
              : returned;
        };
    ProxyFactory factory = new ProxyFactory(bean);
    factory.setProxyTargetClass(true);
    factory.addAdvice(protecting);
    try {
      Object proxy = factory.getProxy(beans.getBeanClassLoader());
      if (bean.getClass().isInstance(proxy)) {
        PrivateFields.copy(bean, proxy);
      }
      return proxy;
    } catch (RuntimeException allowsNoProxy) {
      caches.cannotIntercept(name);
      return bean;
    }
  }

  private static boolean isStampedes(@Nullable Object manager) {
    return manager instanceof StampedeCacheManager
        || (manager instanceof TransactionAwareCacheManagerProxy
            && isStampedes(CacheInspection.fieldOf(manager, CacheManager.class)));
  }

  /** A proxy's fields do not follow the bean's, so no public member may reach them. */
  private static boolean allowsProxy(Class<?> type) {
    return !Modifier.isFinal(type.getModifiers())
        && !type.isSealed()
        && Stream.of(type.getDeclaredConstructors())
            .anyMatch(constructor -> !Modifier.isPrivate(constructor.getModifiers()))
        && Stream.of(type.getFields()).allMatch(field -> Modifier.isStatic(field.getModifiers()))
        && Stream.of(type.getMethods())
            .noneMatch(
                method ->
                    Modifier.isFinal(method.getModifiers())
                        && !Modifier.isStatic(method.getModifiers())
                        && method.getDeclaringClass() != Object.class);
  }
}
