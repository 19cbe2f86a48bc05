package io.github.stampede.benchmarks.app;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import org.springframework.boot.autoconfigure.cache.RedisCacheManagerBuilderCustomizer;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheWriter;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.serializer.Jackson2JsonRedisSerializer;
import org.springframework.data.redis.serializer.RedisSerializationContext.SerializationPair;

/** The method under Spring's own annotation, and the settings of {@code RedisCacheManager}. */
final class SpringCatalogs {
  private SpringCatalogs() {}

  @EnableCaching(proxyTargetClass = true)
  static class Plain implements Catalog, DefaultKeys {
    private final Source source;

    Plain(Source source) {
      this.source = source;
    }

    @Override
    @Cacheable(cacheNames = CACHE, key = "#id")
    public Product find(long id) {
      return source.load(id);
    }

    @Override
    @Cacheable(CACHE)
    public Product byId(long id) {
      return source.load(id);
    }

    @Override
    @Cacheable(CACHE)
    public Product byIdAndLanguage(long id, String language) {
      return source.load(id);
    }
  }

  @EnableCaching(proxyTargetClass = true)
  static class Synchronized implements Catalog {
    private final Source source;

    Synchronized(Source source) {
      this.source = source;
    }

    @Override
    @Cacheable(cacheNames = CACHE, key = "#id", sync = true)
    public Product find(long id) {
      return source.load(id);
    }
  }

  static class Locking extends Synchronized {
    Locking(Source source) {
      super(source);
    }

    @Bean
    static RedisCacheManagerBuilderCustomizer locking(RedisConnectionFactory redis) {
      return builder -> builder.cacheWriter(RedisCacheWriter.lockingRedisCacheWriter(redis));
    }
  }

  /** From version 4 on, the default writer does not wait for Redis to acknowledge a put. */
  static class Version4 extends Plain {
    Version4(Source source) {
      super(source);
      String version = RedisCacheWriter.class.getPackage().getImplementationVersion();
      if (version == null || !version.startsWith("4.")) {
        throw new IllegalStateException("This contender needs Spring Data Redis 4, not " + version);
      }
    }
  }

  static class Json extends Plain {
    Json(Source source) {
      super(source);
    }

    @Bean
    static RedisCacheConfiguration json(Setup setup, ObjectMapper mapper) {
      return RedisCacheConfiguration.defaultCacheConfig()
          .entryTtl(setup.ttl())
          .serializeValuesWith(
              SerializationPair.fromSerializer(
                  new Jackson2JsonRedisSerializer<>(mapper, Product.class)));
    }
  }

  static class OwnCaffeine extends Plain {
    OwnCaffeine(Source source) {
      super(source);
    }

    @Bean
    static CaffeineCacheManager cacheManager(Environment environment) {
      CaffeineCacheManager manager = new CaffeineCacheManager(CACHE);
      manager.setCacheSpecification(environment.getRequiredProperty("spring.cache.caffeine.spec"));
      return manager;
    }
  }

  static class Jittered extends Plain {
    Jittered(Source source) {
      super(source);
    }

    /** The same jitter as Stampede's default. */
    @Bean
    static RedisCacheConfiguration jittered(Setup setup) {
      long most = setup.ttl().toMillis();
      return RedisCacheConfiguration.defaultCacheConfig()
          .entryTtl(
              (key, value) ->
                  Duration.ofMillis(most - ThreadLocalRandom.current().nextLong(most / 10)));
    }
  }
}
