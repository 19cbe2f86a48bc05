package io.github.stampede.autoconfigure;

import io.github.stampede.testbed.RedisNode;
import java.util.Map;
import java.util.UUID;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration;
import org.springframework.boot.autoconfigure.data.redis.RedisAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Applications with the starter, for tests. */
public final class Contexts {
  private Contexts() {}

  /** Has no connection factory and no property, nor a variable such as the test bed's. */
  public static ApplicationContextRunner bare() {
    return new ApplicationContextRunner(
            () -> {
              AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
              context
                  .getEnvironment()
                  .getPropertySources()
                  .replace(
                      StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME,
                      new SystemEnvironmentPropertySource(
                          StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME, Map.of()));
              return context;
            })
        .withConfiguration(
            AutoConfigurations.of(StampedeAutoConfiguration.class, CacheAutoConfiguration.class));
  }

  public static ApplicationContextRunner inMemory() {
    return bare().withPropertyValues("stampede.store=memory");
  }

  /** Every context that the runner starts is a node of one fleet, under a prefix of its own. */
  public static ApplicationContextRunner on(RedisNode redis) {
    return at(redis.host(), redis.port())
        .withPropertyValues("stampede.key-prefix=" + UUID.randomUUID() + ":");
  }

  /** Its timeout is long enough for a loaded machine. */
  public static ApplicationContextRunner at(String host, int port) {
    return bare()
        .withConfiguration(AutoConfigurations.of(RedisAutoConfiguration.class))
        .withPropertyValues(
            "spring.data.redis.host=" + host,
            "spring.data.redis.port=" + port,
            "stampede.redis.timeout=20s");
  }
}
