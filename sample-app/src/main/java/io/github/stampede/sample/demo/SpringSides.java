package io.github.stampede.sample.demo;

import java.time.Duration;
import org.apache.commons.logging.impl.NoOpLog;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.LoggingCacheErrorHandler;
import org.springframework.data.redis.cache.BatchStrategies;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.cache.RedisCacheWriter;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/**
 * The side without Stampede, in each of its set-ups. It is proxied by hand, because Stampede would
 * protect a bean's {@code @Cacheable} methods, and would back off for a second cache manager bean.
 */
final class SpringSides implements AutoCloseable {
  /** Every key begins with this, the locking writer's lock included. */
  private static final String CACHE = "stampede-sample:spring";

  private final DemoDatabase database;
  private final Side plain;
  private final Side locking;

  SpringSides(RedisConnectionFactory redis, DemoDatabase database) {
    this.database = database;
    plain = cached(new Plain(), RedisCacheWriter.nonLockingRedisCacheWriter(redis));
    // Spring's lock never expires by default, so one lost release would block the cache for good.
    RedisCacheWriter lockingWriter =
        RedisCacheWriter.lockingRedisCacheWriter(
            redis,
            Duration.ofMillis(50),
            (key, value) -> Duration.ofSeconds(3),
            BatchStrategies.scan(100));
    locking = cached(new Locking(), lockingWriter);
  }

  Side get(SpringSetup setup) {
    return switch (setup) {
      case DEFAULT -> plain;
      case LOCKING -> locking;
    };
  }

  private static Side cached(Side side, RedisCacheWriter writer) {
    RedisCacheConfiguration settings =
        RedisCacheConfiguration.defaultCacheConfig().entryTtl(Duration.ofSeconds(Side.TTL_SECONDS));
    CacheInterceptor interceptor = new CacheInterceptor();
    interceptor.setCacheManager(RedisCacheManager.builder(writer).cacheDefaults(settings).build());
    interceptor.setCacheOperationSource(new AnnotationCacheOperationSource());
    // A careful application goes to the database when Redis fails. Spring's default is to throw.
    interceptor.setErrorHandler(new LoggingCacheErrorHandler(new NoOpLog(), false));
    interceptor.afterSingletonsInstantiated();
    ProxyFactory proxy = new ProxyFactory(side);
    proxy.addAdvice(interceptor);
    return (Side) proxy.getProxy();
  }

  @Override
  public void close() {
    database.close();
  }

  private final class Plain implements Side {
    @Override
    @Cacheable(CACHE)
    public String read(String key) {
      return database.firstProductName();
    }

    @Override
    @CacheEvict(CACHE)
    public void expire(String key) {}

    @Override
    public long queries() {
      return database.queries();
    }
  }

  private final class Locking implements Side {
    @Override
    @Cacheable(cacheNames = CACHE, sync = true)
    public String read(String key) {
      return database.firstProductName();
    }

    /** The entries are the same. The locking writer would queue behind the readers for its lock. */
    @Override
    public void expire(String key) {
      plain.expire(key);
    }

    @Override
    public long queries() {
      return database.queries();
    }
  }
}
