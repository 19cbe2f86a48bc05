package io.github.stampede.sample.embedded;

import io.github.stampede.testbed.RedisProcess;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;

/** Points {@code spring.data.redis.*} at a private server, and makes that a bean. */
final class EmbeddedRedisInitializer
    implements ApplicationContextInitializer<GenericApplicationContext> {
  private static final String NAME = "embeddedRedis";
  private static final List<String> ADDRESSES =
      List.of("host", "port", "url", "cluster.nodes", "sentinel.nodes");

  private final Supplier<RedisProcess> launcher;

  EmbeddedRedisInitializer() {
    this(RedisProcess::start);
  }

  EmbeddedRedisInitializer(Supplier<RedisProcess> launcher) {
    this.launcher = launcher;
  }

  @Override
  public void initialize(GenericApplicationContext context) {
    if (namesRedis(context.getEnvironment())) {
      return;
    }
    RedisProcess redis = launch();
    Map<String, Object> address =
        Map.of("spring.data.redis.host", redis.host(), "spring.data.redis.port", redis.port());
    context.getEnvironment().getPropertySources().addFirst(new MapPropertySource(NAME, address));
    context.getBeanFactory().registerSingleton(NAME, redis);
    // Beans are destroyed in reverse order, so the server outlives all of its clients.
    context.getDefaultListableBeanFactory().registerDisposableBean(NAME, redis::close);
  }

  private static boolean namesRedis(Environment environment) {
    Binder binder = Binder.get(environment);
    return ADDRESSES.stream()
        .anyMatch(
            name ->
                binder.bind("spring.data.redis." + name, Bindable.listOf(String.class)).isBound());
  }

  private RedisProcess launch() {
    try {
      return launcher.get();
    } catch (RuntimeException cannotRun) {
      throw new NoEmbeddedRedisException(cannotRun);
    }
  }
}
