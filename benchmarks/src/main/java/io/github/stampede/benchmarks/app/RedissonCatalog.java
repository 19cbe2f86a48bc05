package io.github.stampede.benchmarks.app;

import java.util.Map;
import org.redisson.Redisson;
import org.redisson.api.RedissonClient;
import org.redisson.codec.Kryo5Codec;
import org.redisson.codec.ZStdCodec;
import org.redisson.config.Config;
import org.redisson.spring.cache.CacheConfig;
import org.redisson.spring.cache.RedissonSpringCacheManager;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.Bean;

/** Redisson's Spring cache. With {@code sync = true} it loads under a lock for each key. */
class RedissonCatalog extends SpringCatalogs.Synchronized {
  RedissonCatalog(Source source) {
    super(source);
  }

  @Bean(destroyMethod = "shutdown")
  static RedissonClient redisson(Setup setup, @Value("${benchmark.codec}") String codec) {
    Config config = new Config();
    config.useSingleServer().setAddress(setup.redisUri());
    config.setCodec(codec.equals("zstd") ? new ZStdCodec() : new Kryo5Codec());
    return Redisson.create(config);
  }

  /** Without an idle time, which would make every hit a write. */
  @Bean
  static CacheManager cacheManager(RedissonClient redisson, Setup setup) {
    return new RedissonSpringCacheManager(
        redisson, Map.of(CACHE, new CacheConfig(setup.ttl().toMillis(), 0)));
  }
}
