package io.github.stampede.internal.manager;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.internal.config.CodeSettings;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.config.Settings;
import io.github.stampede.internal.tenant.RedisCacheFunctions;
import java.util.Collection;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.BeanNameAware;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.util.Assert;

/**
 * The manager. It starts when it is initialized as a bean, or else when it is first used, so one
 * from a builder gets the application's properties, packages and meters with no further wiring.
 */
public final class EngineCacheManager
    implements StampedeCacheManager, BeanNameAware, BeanFactoryAware, InitializingBean {
  private static final Logger log = LoggerFactory.getLogger(EngineCacheManager.class);

  private final CodeSettings code;
  private final Supplier<RedisConnectionFactory> redis;
  private final Lock lifecycle = new ReentrantLock();
  private volatile boolean closed;
  private volatile CodeSettings inherited = new CodeSettings();
  private volatile RedisCacheFunctions functions = RedisCacheFunctions.NONE;
  private volatile String name = "cacheManager";
  private volatile @Nullable ConfigurableListableBeanFactory beans;
  private volatile @Nullable ManagerRuntime runtime;

  /** Creates a manager that asks for {@code redis} only if its store is Redis. */
  public EngineCacheManager(CodeSettings code, Supplier<RedisConnectionFactory> redis) {
    this.code = code;
    this.redis = redis;
  }

  /** Before it starts, gives it settings that rank below the {@code stampede.*} properties. */
  public void inherit(CodeSettings settings, RedisCacheFunctions functions) {
    this.functions = functions;
    inherited = settings;
  }

  @Override
  public void setBeanName(String name) {
    this.name = name;
  }

  @Override
  public void setBeanFactory(BeanFactory beanFactory) {
    beans = (ConfigurableListableBeanFactory) beanFactory;
  }

  @Override
  public void afterPropertiesSet() {
    if (runtime != null) {
      log.warn(
          "Cache manager '{}' was used before it became a bean, so it has no meters and ignores the stampede.* properties. Return it from its @Bean method unused, and name its caches in the builder.",
          name);
    }
    runtime();
  }

  @Override
  public @Nullable StampedeCache getCache(String cacheName) {
    Objects.requireNonNull(cacheName, "A cache needs a name");
    ManagerRuntime running = runtime();
    return running.settings().hasCache(cacheName)
        ? (StampedeCache) running.cache(cacheName).cache()
        : null;
  }

  @Override
  public Collection<String> getCacheNames() {
    return runtime().caches().stream().map(cache -> cache.cacheState().name()).toList();
  }

  @Override
  public void evictTag(String tag) {
    runtime().support().evictTag(tag);
  }

  @Override
  public void close() {
    ManagerRuntime running;
    lifecycle.lock();
    try {
      closed = true;
      running = runtime;
    } finally {
      lifecycle.unlock();
    }
    if (running != null) {
      running.close();
    }
  }

  ManagerRuntime runtime() {
    ManagerRuntime running = runtime;
    return running != null ? running : start();
  }

  private ManagerRuntime start() {
    lifecycle.lock();
    try {
      ManagerRuntime running = runtime;
      if (running == null) {
        Assert.state(!closed, () -> "Cache manager '" + name + "' was closed before its first use");
        HostContext host = HostContext.of(beans);
        Settings settings = new Settings(host.properties(), code, inherited);
        Storage.Opener storage =
            settings.manager().get(ManagerSettings.STORE) == ManagerSettings.StoreType.MEMORY
                ? Storage.inMemory()
                : Storage.onRedis(redis);
        running = new ManagerRuntime(name, host, settings, functions, storage, false);
        runtime = running;
        startOrClose(running);
      }
      return running;
    } finally {
      lifecycle.unlock();
    }
  }

  /** Spring does not destroy a bean that failed to initialize. */
  private void startOrClose(ManagerRuntime running) {
    try {
      running.start();
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }
}
