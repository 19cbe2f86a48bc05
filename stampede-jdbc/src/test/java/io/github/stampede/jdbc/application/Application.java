package io.github.stampede.jdbc.application;

import io.github.stampede.testbed.TestRedis;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** An application on the shared Redis and a database of its own, whose caches are all auto. */
final class Application implements AutoCloseable {
  private final ConfigurableApplicationContext context;

  Application(List<Class<?>> configurations, String... properties) {
    TestRedis redis = TestRedis.shared();
    Map<String, Object> all = new HashMap<>();
    all.put("spring.data.redis.host", redis.host());
    all.put("spring.data.redis.port", redis.port());
    all.put("spring.data.redis.repositories.enabled", false);
    all.put("spring.datasource.url", newDatabase());
    all.put("spring.main.banner-mode", "off");
    all.put("logging.level.root", "warn");
    all.put("stampede.key-prefix", UUID.randomUUID() + ":");
    all.put("stampede.redis.timeout", "10s");
    all.put("stampede.defaults.beta", 0);
    all.put("stampede.defaults.invalidation", "auto");
    if (!configurations.contains(JpaTest.Jpa.class)) {
      all.put(
          "spring.autoconfigure.exclude",
          "org.springframework.boot.autoconfigure.orm.jpa.HibernateJpaAutoConfiguration");
      all.put("spring.data.jpa.repositories.enabled", false);
    }
    context =
        new SpringApplicationBuilder(Base.class, Reads.class)
            .sources(configurations.toArray(Class<?>[]::new))
            .web(WebApplicationType.NONE)
            .properties(all)
            .properties(properties)
            .run();
  }

  static String newDatabase() {
    return "jdbc:h2:mem:" + UUID.randomUUID();
  }

  <T> T bean(Class<T> type) {
    return context.getBean(type);
  }

  <T> T bean(String name, Class<T> type) {
    return context.getBean(name, type);
  }

  /** A new key of the cache {@code reads}, which this query loads. */
  CachedRead cached(Supplier<?> query) {
    return new CachedRead(bean(Reads.class), query);
  }

  void inTransaction(Runnable work) {
    new TransactionTemplate(bean(PlatformTransactionManager.class))
        .executeWithoutResult(status -> work.run());
  }

  void inRolledBackTransaction(Runnable work) {
    new TransactionTemplate(bean(PlatformTransactionManager.class))
        .executeWithoutResult(
            status -> {
              work.run();
              status.setRollbackOnly();
            });
  }

  @Override
  public void close() {
    context.close();
  }

  @EnableAutoConfiguration
  static class Base {}

  static class Reads {
    @Cacheable(cacheNames = "reads", key = "#key")
    public String get(String key, Supplier<String> query) {
      return query.get();
    }
  }
}
