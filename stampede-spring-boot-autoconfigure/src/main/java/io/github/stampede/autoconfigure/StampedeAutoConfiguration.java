package io.github.stampede.autoconfigure;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheManagerBuilder;
import io.github.stampede.StampedeCacheManagerCustomizer;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.config.PropertySettings;
import io.github.stampede.internal.config.StampedeProperties;
import io.github.stampede.internal.inplace.InPlaceCaches;
import io.github.stampede.internal.inplace.ManagerProxies;
import io.github.stampede.internal.manager.EngineCacheManager;
import io.github.stampede.internal.spring.aop.InterceptionConfiguration;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.annotation.Role;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/**
 * Turns caching on and makes a {@link StampedeCacheManager} the application's cache manager.
 *
 * <p>With {@code spring.cache.type=none} the manager remains, so that it can still be injected, but
 * it caches nothing and needs no Redis.
 */
@AutoConfiguration(
    afterName = {
      "org.springframework.boot.autoconfigure.data.couchbase.CouchbaseDataAutoConfiguration",
      "org.springframework.boot.autoconfigure.hazelcast.HazelcastAutoConfiguration",
      "org.springframework.boot.data.couchbase.autoconfigure.DataCouchbaseAutoConfiguration",
      "org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration"
    },
    beforeName = {
      "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration",
      "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration"
    })
@Conditional(OnSwitch.Enabled.class)
public final class StampedeAutoConfiguration {
  StampedeAutoConfiguration() {}

  @Bean
  @Lazy(false)
  PropertySettings stampedeSettings(ConfigurableEnvironment environment) {
    new OnSwitch.Enabled().requireStillOn(environment);
    return PropertySettings.read(environment);
  }

  /** For {@code /actuator/configprops}. */
  @Bean
  StampedeProperties stampedeProperties(PropertySettings settings) {
    return settings.bound();
  }

  @Bean
  @Conditional({
    CacheType.OnNoOther.class,
    BootProvider.OnNonePreferred.class,
    OnSwitch.OwnLayout.class
  })
  @ConditionalOnMissingBean(value = CacheManager.class, name = "cacheManager")
  StampedeCacheManager cacheManager(
      ConfigurableListableBeanFactory beans,
      Environment environment,
      ObjectProvider<RedisConnectionFactory> redis,
      ObjectProvider<StampedeCacheManagerCustomizer> customizers) {
    new OnSwitch.OwnLayout().requireStillOn(environment);
    StampedeCacheManagerBuilder builder =
        StampedeCacheManager.builder().connectionFactory(() -> theOnly(redis));
    customizers.orderedStream().forEach(customizer -> customizer.customize(builder));
    EngineCacheManager manager = (EngineCacheManager) builder.build();
    RedisCacheBeans.carryOver(beans, manager);
    return manager;
  }

  @Bean
  @Lazy(false)
  AutoInvalidation stampedeAutoInvalidation(
      ConfigurableListableBeanFactory beans, PropertySettings settings) {
    return new AutoInvalidation(beans, settings);
  }

  @Bean
  StartupReport stampedeStartupReport(ConfigurableApplicationContext context) {
    return new StartupReport(context);
  }

  @Bean
  @Lazy(false)
  Shutdown stampedeShutdown(ConfigurableApplicationContext context) {
    return new Shutdown(context);
  }

  private static RedisConnectionFactory theOnly(ObjectProvider<RedisConnectionFactory> redis) {
    RedisConnectionFactory factory = redis.getIfUnique();
    if (factory != null) {
      return factory;
    }
    if (redis.stream().findAny().isPresent()) {
      throw new InvalidSettingsException(
          "Stampede cannot tell which of several RedisConnectionFactory beans to use.",
          "Mark one as @Primary, or choose one in a StampedeCacheManagerCustomizer.");
    }
    throw new InvalidSettingsException(
        "Stampede needs a RedisConnectionFactory bean, and there is none.",
        "Leave Boot's Redis auto-configuration on, with Lettuce or Jedis on the class path. To run without Redis, set 'stampede.store=memory' or 'spring.cache.type=none'.");
  }

  /** Yields to the application's own {@code @EnableCaching}, whose attributes then hold. */
  @Configuration(proxyBeanMethods = false)
  @Conditional(OnSwitch.AnyProvider.class)
  @ConditionalOnMissingBean(CacheAspectSupport.class)
  @EnableCaching
  static class Caching {}

  @Configuration(proxyBeanMethods = false)
  @Conditional(OnSwitch.AnyProvider.class)
  @Import(InterceptionConfiguration.class)
  static class Interception {
    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static ManagerProxies stampedeManagerProxies(ConfigurableListableBeanFactory beans) {
      return new ManagerProxies(beans);
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static InPlaceCaches stampedeInPlaceCaches(
        ConfigurableListableBeanFactory beans, PropertySettings settings) {
      return new InPlaceCaches(beans, settings);
    }
  }
}
