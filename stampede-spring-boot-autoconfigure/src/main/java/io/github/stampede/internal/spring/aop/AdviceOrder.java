package io.github.stampede.internal.spring.aop;

import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.support.AbstractPointcutAdvisor;
import org.springframework.beans.factory.config.SmartInstantiationAwareBeanPostProcessor;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.core.Ordered;
import org.springframework.transaction.interceptor.BeanFactoryTransactionAttributeSourceAdvisor;

/**
 * Breaks the ties that matter to caching in each proxy. Caching, transactions and {@code
 * EnableGlobalMethodSecurity} all have the lowest precedence by default, so Spring orders them as
 * they happened to be declared. Security must see every hit, and a load on another thread must
 * begin its own transaction. All other advice stays on its side of caching.
 */
final class AdviceOrder implements SmartInstantiationAwareBeanPostProcessor, Ordered {
  private static final String GLOBAL_SECURITY_ADVISOR =
      "org.springframework.security.access.intercept.aopalliance.MethodSecurityMetadataSourceAdvisor";

  /** From the outside in. Evictions come before reads, so that they happen on a hit too. */
  private enum Place {
    OUTSIDE,
    SECURITY,
    SPRING_CACHING,
    STAMPEDE_EVICT,
    STAMPEDE_CACHEABLE,
    TRANSACTION,
    INSIDE
  }

  /** Straight after the auto-proxy creator. */
  @Override
  public int getOrder() {
    return Ordered.HIGHEST_PRECEDENCE + 1;
  }

  @Override
  public Object getEarlyBeanReference(Object bean, String name) {
    return postProcessAfterInitialization(bean, name);
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean instanceof Advised proxy && !proxy.isFrozen()) {
      List<Advisor> declared = List.of(proxy.getAdvisors());
      List<Advisor> sorted = sorted(declared);
      if (!sorted.equals(declared)) {
        declared.forEach(proxy::removeAdvisor);
        sorted.forEach(proxy::addAdvisor);
      }
    }
    return bean;
  }

  private static List<Advisor> sorted(List<Advisor> advisors) {
    List<@Nullable Place> places = advisors.stream().map(AdviceOrder::fixedPlace).toList();
    List<Place> caching =
        List.of(Place.SPRING_CACHING, Place.STAMPEDE_EVICT, Place.STAMPEDE_CACHEABLE);
    if (caching.stream().noneMatch(places::contains)) {
      return advisors;
    }
    // Where Spring's cache advisor is absent, Stampede's go just outside the transaction.
    int anchor =
        places.contains(Place.SPRING_CACHING)
            ? places.indexOf(Place.SPRING_CACHING)
            : Stream.of(Place.STAMPEDE_EVICT, Place.STAMPEDE_CACHEABLE, Place.TRANSACTION)
                .mapToInt(places::indexOf)
                .filter(index -> index >= 0)
                .min()
                .orElseThrow();
    Comparator<Integer> byPlace =
        Comparator.comparing(
            index -> {
              Place fixed = places.get(index);
              if (index < anchor) {
                return fixed == null || fixed == Place.SECURITY ? Place.OUTSIDE : fixed;
              }
              return fixed == null || (fixed == Place.TRANSACTION && index > anchor)
                  ? Place.INSIDE
                  : fixed;
            });
    return IntStream.range(0, advisors.size()).boxed().sorted(byPlace).map(advisors::get).toList();
  }

  /** Null for other advice, and for any to which the application gave an order. */
  private static @Nullable Place fixedPlace(Advisor advisor) {
    if (!(advisor instanceof AbstractPointcutAdvisor tied)
        || tied.getOrder() != Ordered.LOWEST_PRECEDENCE) {
      return null;
    } else if (advisor.getClass().getName().equals(GLOBAL_SECURITY_ADVISOR)) {
      return Place.SECURITY;
    } else if (advisor instanceof BeanFactoryCacheOperationSourceAdvisor) {
      return Place.SPRING_CACHING;
    } else if (advisor instanceof BeanFactoryTransactionAttributeSourceAdvisor) {
      return Place.TRANSACTION;
    } else if (advisor.getAdvice() instanceof EvictAdvice) {
      return Place.STAMPEDE_EVICT;
    }
    return advisor.getAdvice() instanceof CacheableAdvice ? Place.STAMPEDE_CACHEABLE : null;
  }
}
