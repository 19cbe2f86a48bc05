package com.example.roll;

import java.time.Duration;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.cache.RedisCacheWriter;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.serializer.RedisSerializationContext.SerializationPair;
import org.springframework.data.redis.serializer.RedisSerializer;

/** The application's own cache managers, written with no thought of Stampede. */
@EnableCaching
class Caches {
  static final ThreadLocal<String> TENANT = new ThreadLocal<>();

  /** The JSON is Jackson 2's on Boot 3.5, and Jackson 3's on Boot 4. */
  private static final RedisCacheConfiguration JSON =
      RedisCacheConfiguration.defaultCacheConfig()
          .entryTtl(Duration.ofHours(1))
          .serializeValuesWith(SerializationPair.fromSerializer(RedisSerializer.json()));

  @Bean
  @Primary
  RedisCacheManager tenantInName(RedisConnectionFactory factory) {
    return new RedisCacheManager(RedisCacheWriter.nonLockingRedisCacheWriter(factory), JSON) {
      @Override
      public Cache getCache(String name) {
        return super.getCache(TENANT.get() + ":" + name);
      }
    };
  }

  @Bean
  RedisCacheManager tenantInPrefix(RedisConnectionFactory factory) {
    return RedisCacheManager.builder(factory)
        .cacheDefaults(JSON.computePrefixWith(name -> TENANT.get() + ":" + name + "::"))
        .build();
  }

  @Bean
  CaffeineCacheManager inMemory() {
    return new CaffeineCacheManager();
  }
}
