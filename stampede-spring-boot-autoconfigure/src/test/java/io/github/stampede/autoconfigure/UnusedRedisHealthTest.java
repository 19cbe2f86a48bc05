package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.boot.actuate.autoconfigure.data.redis.RedisReactiveHealthContributorAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.health.HealthContributorAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.health.HealthEndpointAutoConfiguration;
import org.springframework.boot.actuate.health.HealthContributorRegistry;
import org.springframework.boot.actuate.health.ReactiveHealthContributorRegistry;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.data.redis.RedisAutoConfiguration;
import org.springframework.boot.autoconfigure.data.redis.RedisReactiveAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.data.redis.core.StringRedisTemplate;

/**
 * Looks at which indicators there are and runs none, so nothing connects to Boot's default address.
 */
class UnusedRedisHealthTest {
  record Counters(StringRedisTemplate redis) {}

  private final ApplicationContextRunner application =
      Contexts.bare()
          .withConfiguration(
              AutoConfigurations.of(
                  StampedeObservabilityAutoConfiguration.class,
                  RedisAutoConfiguration.class,
                  RedisReactiveAutoConfiguration.class,
                  RedisReactiveHealthContributorAutoConfiguration.class,
                  HealthContributorAutoConfiguration.class,
                  HealthEndpointAutoConfiguration.class))
          .withBean(CacheManager.class, ConcurrentMapCacheManager::new);

  @Test
  void anApplicationWithoutRedisGetsNoIndicatorForIt() {
    application.run(
        context -> {
          assertThat(context.getBean(HealthContributorRegistry.class).getContributor("redis"))
              .isNull();
          assertThat(
                  context.getBean(ReactiveHealthContributorRegistry.class).getContributor("redis"))
              .isNull();
        });
  }

  @Test
  void oneThatConfiguresOrUsesRedisKeepsIt() {
    for (ApplicationContextRunner runner :
        List.of(
            application.withBean(Counters.class),
            application.withPropertyValues("spring.data.redis.database=1"),
            application.withPropertyValues("management.health.redis.enabled=true"))) {
      runner.run(
          context ->
              assertThat(context.getBean(HealthContributorRegistry.class).getContributor("redis"))
                  .isNotNull());
    }
  }
}
