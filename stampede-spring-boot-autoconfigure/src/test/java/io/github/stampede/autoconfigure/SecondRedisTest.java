package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.testbed.RedisProcess;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

@Tag("redis")
class SecondRedisTest {
  @Configuration(proxyBeanMethods = false)
  static class Reports {
    @Bean(defaultCandidate = false)
    LettuceConnectionFactory reportsRedis(
        @Value("${reports.host}") String host, @Value("${reports.port}") int port) {
      return new LettuceConnectionFactory(host, port);
    }

    @Bean(defaultCandidate = false)
    StampedeCacheManager reportsCacheManager(
        @Qualifier("reportsRedis") RedisConnectionFactory redis) {
      return StampedeCacheManager.builder(redis).keyPrefix("reports:").build();
    }
  }

  static class SecondRedisShop {
    @Cacheable("products")
    public String product(long id) {
      return "product";
    }

    @Cacheable(cacheNames = "rankings", cacheManager = "reportsCacheManager")
    public String ranking(long id) {
      return "ranking";
    }
  }

  @Test
  void eachManagerUsesItsOwnRedisAndHasMeters() {
    try (RedisProcess main = RedisProcess.start();
        RedisProcess reports = RedisProcess.start()) {
      Contexts.at(main.host(), main.port())
          .withConfiguration(AutoConfigurations.of(StampedeObservabilityAutoConfiguration.class))
          .withPropertyValues("reports.host=" + reports.host(), "reports.port=" + reports.port())
          .withUserConfiguration(Reports.class)
          .withBean(SecondRedisShop.class)
          .withBean(SimpleMeterRegistry.class)
          .run(
              context -> {
                context.getBean(SecondRedisShop.class).product(1);
                context.getBean(SecondRedisShop.class).ranking(2);
                await()
                    .untilAsserted(
                        () -> {
                          assertThat(main.list("KEYS", "*}"))
                              .isEqualTo(List.of("stampede:{products:1}"));
                          assertThat(reports.list("KEYS", "*}"))
                              .isEqualTo(List.of("reports:{rankings:2}"));
                        });
                assertThat(
                        context
                            .getBean(MeterRegistry.class)
                            .get("cache.gets")
                            .tags("cache", "rankings", "result", "miss")
                            .functionCounter()
                            .count())
                    .isOne();
              });
    }
  }
}
