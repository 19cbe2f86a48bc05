package io.github.stampede.sample.demo;

import io.github.stampede.testbed.RedisProcess;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Optional;
import javax.sql.DataSource;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Wires the demonstration. The pools are not beans, so that Boot still makes the catalogue's. */
@Configuration(proxyBeanMethods = false)
class DemoConfiguration {
  @Bean
  Conditions conditions(Optional<RedisProcess> embeddedRedis) {
    return new Conditions(embeddedRedis);
  }

  @Bean
  StampedeSide stampedeSide(DataSource dataSource, Conditions conditions, MeterRegistry meters) {
    return new StampedeSide(new DemoDatabase(dataSource, conditions), conditions, meters);
  }

  @Bean
  SpringSides springSides(
      RedisConnectionFactory redis, DataSource dataSource, Conditions conditions) {
    return new SpringSides(redis, new DemoDatabase(dataSource, conditions));
  }
}
