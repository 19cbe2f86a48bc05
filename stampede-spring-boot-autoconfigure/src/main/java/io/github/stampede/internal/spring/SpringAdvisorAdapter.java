package io.github.stampede.internal.spring;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.support.AbstractPointcutAdvisor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.core.Ordered;
import org.springframework.core.PriorityOrdered;

/** Puts {@link SpringAdvice} on Spring's cache advisor, and gives that a definite place. */
final class SpringAdvisorAdapter implements BeanPostProcessor, PriorityOrdered {
  /**
   * Inside method security, and outside retries and transactions. Spring leaves the last of these
   * tied with caching, at the lowest precedence.
   */
  static final int ORDER = Ordered.LOWEST_PRECEDENCE - 100;

  private static final Logger log = LoggerFactory.getLogger(SpringAdvisorAdapter.class);
  private static final String OLD_SECURITY_ADVISOR =
      "org.springframework.security.access.intercept.aopalliance.MethodSecurityMetadataSourceAdvisor";

  private final BeanFactory beans;
  private final List<SpringAdvice> adapted = new CopyOnWriteArrayList<>();

  SpringAdvisorAdapter(BeanFactory beans) {
    this.beans = beans;
  }

  List<SpringAdvice> adapted() {
    return adapted;
  }

  /** Before the auto-proxy creator, which is what first asks for advisors. */
  @Override
  public int getOrder() {
    return Ordered.LOWEST_PRECEDENCE;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean instanceof BeanFactoryCacheOperationSourceAdvisor advisor) {
      placeUnlessPlaced(advisor, ORDER);
      adapt(advisor);
    } else if (bean instanceof AbstractPointcutAdvisor advisor
        && bean.getClass().getName().equals(OLD_SECURITY_ADVISOR)) {
      // @EnableGlobalMethodSecurity is at the lowest precedence too, and must see every hit.
      placeUnlessPlaced(advisor, ORDER - 1);
    }
    return bean;
  }

  private void adapt(BeanFactoryCacheOperationSourceAdvisor advisor) {
    if (advisor.getAdvice().getClass() != CacheInterceptor.class) {
      log.warn(
          "@Cacheable methods are not protected, as the application has its own interceptor, {}. Remove it, or use @StampedeCacheable or sync = true.",
          advisor.getAdvice().getClass().getName());
      return;
    }
    SpringAdvice advice =
        new SpringAdvice((CacheInterceptor) advisor.getAdvice(), beans.getBean(Interception.class));
    advisor.setAdvice(advice);
    adapted.add(advice);
  }

  private static void placeUnlessPlaced(AbstractPointcutAdvisor advisor, int order) {
    if (advisor.getOrder() == Ordered.LOWEST_PRECEDENCE) {
      advisor.setOrder(order);
    }
  }
}
