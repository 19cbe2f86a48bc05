package io.github.stampede.autoconfigure;

import io.github.stampede.internal.observe.ManagerMonitor;
import io.github.stampede.internal.redis.RedisStore;
import java.lang.reflect.Method;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.StreamSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Removes Boot's Redis health indicator from an application that has no Redis. The starter brings
 * the client, so Boot would look for a server on localhost and report the application as down.
 */
final class UnusedRedisHealth implements ApplicationListener<ContextRefreshedEvent> {
  private static final Logger log = LoggerFactory.getLogger(UnusedRedisHealth.class);

  /** Boot 3 and 4 have these beans, and their public interfaces in different packages. */
  private static final List<String> REGISTRIES =
      List.of("healthContributorRegistry", "reactiveHealthContributorRegistry");

  private final ConfigurableApplicationContext context;

  UnusedRedisHealth(ConfigurableApplicationContext context) {
    this.context = context;
  }

  @Override
  public void onApplicationEvent(ContextRefreshedEvent event) {
    if (!event.getApplicationContext().equals(context)
        || !context.containsLocalBean("redisHealthContributor")
        || hasRedis()) {
      return;
    }
    for (String name : REGISTRIES) {
      if (context.containsLocalBean(name)) {
        Object registry = context.getBean(name);
        Method own =
            ClassUtils.getMethod(registry.getClass(), "unregisterContributor", String.class);
        Method declared = ClassUtils.getInterfaceMethodIfPossible(own, registry.getClass());
        ReflectionUtils.invokeMethod(declared, registry, "redis");
      }
    }
    log.info(
        "No Redis is configured or used, so health leaves it out. Set management.health.redis.enabled=true to keep it.");
  }

  private boolean hasRedis() {
    return context.getEnvironment().containsProperty("management.health.redis.enabled")
        || hasRedisProperties()
        || !isBoots("redisConnectionFactory")
        || !isBoots("redisConnectionDetails")
        || !isBoots("redisHealthContributor")
        || isUsed("redisConnectionFactory", new HashSet<>())
        || context.getBean(ManagerMonitor.class).managers().stream()
            .anyMatch(manager -> manager.runtime().store() instanceof RedisStore);
  }

  private boolean hasRedisProperties() {
    ConfigurationPropertyName redis = ConfigurationPropertyName.of("spring.data.redis");
    return StreamSupport.stream(
            ConfigurationPropertySources.get(context.getEnvironment()).spliterator(), false)
        .anyMatch(
            source -> source.containsDescendantOf(redis) == ConfigurationPropertyState.PRESENT);
  }

  private boolean isBoots(String bean) {
    return context.containsBeanDefinition(bean)
        && String.valueOf(context.getBeanFactory().getBeanDefinition(bean).getFactoryBeanName())
            .startsWith("org.springframework.boot.");
  }

  /**
   * Whether anything needs the bean, apart from the templates and indicators that Boot always
   * makes.
   */
  private boolean isUsed(String bean, Set<String> seen) {
    for (String user : context.getBeanFactory().getDependentBeans(bean)) {
      Class<?> type = context.containsBean(user) ? context.getType(user, false) : null;
      String name = type == null ? "" : type.getName();
      if (name.startsWith("org.springframework.boot.") || !seen.add(user)) {
        continue;
      }
      if (!name.startsWith("org.springframework.data.redis.core.") || isUsed(user, seen)) {
        return true;
      }
    }
    return false;
  }
}
