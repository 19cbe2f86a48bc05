package io.github.stampede.internal.spring.aop;

import io.github.stampede.internal.spring.cache.TagTargets;
import io.github.stampede.internal.spring.method.InterceptionContext;
import io.github.stampede.internal.spring.transaction.TransactionStarts;
import org.springframework.aop.Advisor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;

/** The advisors and post-processors behind the annotations. */
@Configuration(proxyBeanMethods = false)
@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
public class InterceptionConfiguration {
  InterceptionConfiguration() {}

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static AdviceOrder stampedeAdviceOrder() {
    return new AdviceOrder();
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static SpringAdvisorAdapter stampedeSpringAdvisorAdapter(BeanFactory beans) {
    return new SpringAdvisorAdapter(beans);
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static TransactionStarts stampedeTransactionStarts() {
    return new TransactionStarts();
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static TagTargets stampedeTagTargets() {
    return new TagTargets();
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static InterceptionContext stampedeInterception(
      ConfigurableListableBeanFactory beans, TagTargets tags) {
    return new InterceptionContext(beans, tags);
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static Advisor stampedeEvictAdvisor(InterceptionContext interception) {
    return new EvictAdvice(interception).advisor();
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static Advisor stampedeCacheableAdvisor(InterceptionContext interception) {
    return new CacheableAdvice(interception).advisor();
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static StartupScan stampedeStartupScan(
      ConfigurableListableBeanFactory beans,
      InterceptionContext interception,
      SpringAdvisorAdapter springs) {
    return new StartupScan(beans, interception, springs);
  }
}
