package io.github.stampede.internal.spring;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.autoconfigure.StampedeAutoConfiguration;
import io.github.stampede.internal.spring.cache.CacheParts;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.testbed.TestRedis;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration;
import org.springframework.boot.autoconfigure.data.redis.RedisAutoConfiguration;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;

/** An application with the starter that stays up for a whole test class. */
final class Node implements AutoCloseable {
  private final AnnotationConfigApplicationContext context;

  private Node(AnnotationConfigApplicationContext context) {
    this.context = context;
  }

  /** Describes the nodes of a new fleet on the shared Redis. */
  static Plan running(Class<?>... beans) {
    return new Plan(beans).at(TestRedis.shared().host(), TestRedis.shared().port());
  }

  <T> T bean(Class<T> type) {
    return context.getBean(type);
  }

  StampedeCacheManager manager() {
    return bean(StampedeCacheManager.class);
  }

  StampedeCache cache(String name) {
    return manager().getCache(name);
  }

  /** How many callers are waiting for a load in a cache. */
  int waiters(String cache) {
    CacheParts parts = ((EngineCache) cache(cache)).parts();
    return parts.engine().waiters(parts.cacheState());
  }

  @Override
  public void close() {
    context.close();
  }

  /** What each node of a fleet is made of. */
  static final class Plan {
    private final Class<?>[] beans;
    private final List<Object> shared = new ArrayList<>();
    private Class<?> configuration = WithStarter.class;
    private TestPropertyValues properties =
        TestPropertyValues.of(
            "stampede.key-prefix=" + UUID.randomUUID() + ":",
            "stampede.redis.timeout=20s",
            "stampede.trusted-packages=" + Node.class.getPackageName());

    private Plan(Class<?>[] beans) {
      this.beans = beans;
    }

    Plan at(String host, int port) {
      return with("spring.data.redis.host=" + host, "spring.data.redis.port=" + port);
    }

    Plan with(String... pairs) {
      properties = properties.and(pairs);
      return this;
    }

    /** Gives every node the same instances. */
    Plan sharing(Object... instances) {
      Collections.addAll(shared, instances);
      return this;
    }

    Plan withoutStarter() {
      configuration = WithoutStarter.class;
      return this;
    }

    Node start() {
      AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
      properties.applyTo(context);
      shared.forEach(
          bean -> context.getBeanFactory().registerSingleton(bean.getClass().getName(), bean));
      Arrays.stream(beans).forEach(context::register);
      context.register(configuration);
      context.refresh();
      return new Node(context);
    }
  }

  @ImportAutoConfiguration({
    StampedeAutoConfiguration.class,
    CacheAutoConfiguration.class,
    RedisAutoConfiguration.class
  })
  static class WithStarter {}

  @ImportAutoConfiguration({CacheAutoConfiguration.class, RedisAutoConfiguration.class})
  static class WithoutStarter {}
}
