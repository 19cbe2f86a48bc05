package io.github.stampede.many;

import io.github.stampede.autoconfigure.StampedeAutoConfiguration;
import io.github.stampede.autoconfigure.StampedeManyKeysAutoConfiguration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.springframework.boot.Banner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/**
 * Describes one node of an application with a {@link CachedProducts}, and starts it as Boot would.
 */
final class ApplicationBuilder {
  private final Map<String, Object> properties = new HashMap<>();
  private final List<Consumer<GenericApplicationContext>> beans = new ArrayList<>();

  @Configuration(proxyBeanMethods = false)
  @ImportAutoConfiguration({
    StampedeAutoConfiguration.class,
    StampedeManyKeysAutoConfiguration.class
  })
  static class Application {}

  private ApplicationBuilder(CachedProducts.Database database) {
    beans.add(
        context -> context.registerBean(CachedProducts.class, () -> new CachedProducts(database)));
  }

  static ApplicationBuilder inMemory(CachedProducts.Database database) {
    return new ApplicationBuilder(database).with("stampede.store", "memory");
  }

  /** Its times are long enough that a loaded machine is not taken for an outage or a death. */
  static ApplicationBuilder on(
      RedisConnectionFactory redis, String prefix, CachedProducts.Database database) {
    ApplicationBuilder shop = new ApplicationBuilder(database);
    shop.beans.add(context -> context.getBeanFactory().registerSingleton("redis", redis));
    return shop.with("stampede.key-prefix", prefix)
        .with("stampede.redis.timeout", "60s")
        .with("stampede.defaults.lease", "60s")
        .with("stampede.defaults.load-timeout", "4m")
        .with("stampede.defaults.ttl", "1h");
  }

  ApplicationBuilder with(String property, Object value) {
    properties.put(property, value.toString());
    return this;
  }

  <T> ApplicationBuilder bean(Class<T> type, Function<ConfigurableApplicationContext, T> bean) {
    String name = "bean" + beans.size();
    beans.add(context -> context.registerBean(name, type, () -> bean.apply(context)));
    return this;
  }

  ConfigurableApplicationContext start() {
    SpringApplication application = new SpringApplication(Application.class);
    application.setWebApplicationType(WebApplicationType.NONE);
    application.setBannerMode(Banner.Mode.OFF);
    application.setRegisterShutdownHook(false);
    // Boot's own listeners would reset logging, which all the nodes in this JVM share.
    application.setListeners(List.of());
    application.setDefaultProperties(properties);
    application.addInitializers(
        context -> beans.forEach(bean -> bean.accept((GenericApplicationContext) context)));
    return application.run();
  }
}
