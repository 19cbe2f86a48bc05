package io.github.stampede.internal.spring.aop;

import io.github.stampede.internal.spring.method.InterceptionContext;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aop.support.AbstractBeanFactoryPointcutAdvisor;
import org.springframework.aop.support.NameMatchMethodPointcutAdvisor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.core.Ordered;
import org.springframework.core.PriorityOrdered;

/**
 * Routes the calls of Spring's {@link CacheInterceptor} to a {@link SpringAdvice}, whether they
 * come through Spring's advisor or from a library that was injected with the bean, as Feign is.
 */
final class SpringAdvisorAdapter implements BeanPostProcessor, PriorityOrdered {
  private static final Logger log = LoggerFactory.getLogger(SpringAdvisorAdapter.class);

  /** By name, since JSR-107 is optional. */
  private static final String JCACHE_ADVISOR =
      "org.springframework.cache.jcache.interceptor.BeanFactoryJCacheOperationSourceAdvisor";

  private final BeanFactory beans;
  private final Map<Object, SpringAdvice> adviceByBean = new ConcurrentHashMap<>();

  SpringAdvisorAdapter(BeanFactory beans) {
    this.beans = beans;
  }

  Collection<SpringAdvice> adapted() {
    return adviceByBean.values();
  }

  /** Before the auto-proxy creator, which is what first asks for advisors. */
  @Override
  public int getOrder() {
    return Ordered.LOWEST_PRECEDENCE;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean.getClass() == CacheInterceptor.class) {
      return redirect((CacheInterceptor) bean);
    }
    if (bean.getClass().getName().equals(JCACHE_ADVISOR)) {
      JCacheAdvice.adapt((AbstractBeanFactoryPointcutAdvisor) bean, beans);
    }
    if (bean instanceof BeanFactoryCacheOperationSourceAdvisor advisor) {
      SpringAdvice advice = adviceByBean.get(advisor.getAdvice());
      if (advice != null) {
        advisor.setAdvice(advice);
      } else {
        log.warn(
            "@Cacheable methods are not protected, as the application has its own interceptor, {}. Remove it, or use @StampedeCacheable or sync = true.",
            advisor.getAdvice().getClass().getName());
      }
    }
    return bean;
  }

  /** A proxy whose {@code invoke} is Stampede's, and whose getters and setters are the bean's. */
  private Object redirect(CacheInterceptor interceptor) {
    SpringAdvice advice = new SpringAdvice(interceptor, beans.getBean(InterceptionContext.class));
    MethodInterceptor toAdvice = call -> advice.invoke((MethodInvocation) call.getArguments()[0]);
    NameMatchMethodPointcutAdvisor onInvoke = new NameMatchMethodPointcutAdvisor(toAdvice);
    onInvoke.setMappedName("invoke");
    ProxyFactory factory = new ProxyFactory(interceptor);
    factory.setProxyTargetClass(true);
    factory.addAdvisor(onInvoke);
    Object proxy = factory.getProxy();
    adviceByBean.put(proxy, advice);
    return proxy;
  }
}
