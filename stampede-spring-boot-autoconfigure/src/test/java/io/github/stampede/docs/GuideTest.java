package io.github.stampede.docs;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.core.RedisTemplate;
import org.springframework.data.redis.core.ValueOperations;
import org.springframework.data.redis.serializer.RedisSerializationContext.SerializationPair;
import org.springframework.data.redis.serializer.RedisSerializer;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Holds what the pages in docs/guide say, where no test of a feature does. */
class GuideTest {
  private final String id = UUID.randomUUID().toString();

  @Test
  @Tag("redis")
  void anAnnotationSharesItsEntriesWithTheGetThenSetCodeThatItReplaces() {
    Contexts.on(TestRedis.shared())
        .withUserConfiguration(TemplateKeys.class)
        .withBean(Products.class)
        .withPropertyValues("stampede.defaults.beta=0")
        .run(
            context -> {
              Products products = context.getBean(Products.class);
              ValueOperations<String, Object> oldCode =
                  context.getBean(TemplateKeys.class).template.opsForValue();
              String key = "product:" + id;

              oldCode.set(key, new Product("from old code"), Duration.ofMinutes(10));
              assertThat(products.find(id)).isEqualTo(new Product("from old code"));

              products.update(id);
              assertThat(oldCode.get(key)).isNull();
              assertThat(products.find(id)).isEqualTo(new Product("load 1"));
              assertThat(oldCode.get(key)).isEqualTo(new Product("load 1"));

              assertThat(products.find("absent" + id)).isNull();
              assertThat(oldCode.getOperations().hasKey("product:absent" + id)).isFalse();
            });
  }

  @Test
  @Tag("redis")
  void aSlowCallerThatRejectsATokenLeavesItsReplacement() {
    Contexts.on(TestRedis.shared())
        .withBean(Tokens.class)
        .run(
            context -> {
              Tokens tokens = context.getBean(Tokens.class);
              StampedeCache cache = context.getBean(StampedeCacheManager.class).getCache("tokens");
              Token rejected = tokens.token("shop");
              assertThat(tokens.token("shop")).isEqualTo(rejected);

              cache.evictIfEqual("shop", rejected);
              Token replacement = tokens.token("shop");
              assertThat(replacement).isNotEqualTo(rejected);

              cache.evictIfEqual("shop", rejected);
              assertThat(tokens.token("shop")).isEqualTo(replacement);
            });
  }

  @Test
  void inATransactionalTestASecondCallIsAHitButAGetIsNull() {
    inATestsTransaction(
        (products, cache) -> {
          assertThat(products.find(id)).isEqualTo(new Product("load 1"));
          assertThat(products.find(id)).isEqualTo(new Product("load 1"));
          assertThat(cache.get(id)).isNull();

          cache.put("other", new Product("put"));
          assertThat(cache.get("other")).isNull();
        });
  }

  @Test
  void inATransactionalTestEveryCallAfterAClearLoads() {
    inATestsTransaction(
        (products, cache) -> {
          cache.clear();
          products.find(id);
          assertThat(products.find(id)).isEqualTo(new Product("load 2"));
        });
  }

  private static void inATestsTransaction(BiConsumer<Products, Cache> test) {
    Contexts.inMemory()
        .withBean(Products.class)
        .withBean(
            PlatformTransactionManager.class,
            () -> new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")))
        .withPropertyValues("stampede.defaults.beta=0")
        .run(
            context ->
                new TransactionTemplate(context.getBean(PlatformTransactionManager.class))
                    .executeWithoutResult(
                        transaction -> {
                          transaction.setRollbackOnly();
                          test.accept(
                              context.getBean(Products.class),
                              context.getBean(CacheManager.class).getCache("product"));
                        }));
  }

  record Token(String text, Instant expiresAt) {}

  static class Tokens {
    @StampedeCacheable(cacheNames = "tokens", ttlFrom = "#result.expiresAt")
    public Token token(String client) {
      return new Token(UUID.randomUUID().toString(), Instant.now().plusSeconds(3600));
    }
  }

  record Product(String name) {}

  static class Products {
    private final AtomicInteger loads = new AtomicInteger();

    @Cacheable(cacheNames = "product", unless = "#result == null")
    public @Nullable Product find(String id) {
      return id.startsWith("absent") ? null : new Product("load " + loads.incrementAndGet());
    }

    @CacheEvict("product")
    public void update(String id) {}
  }

  @Configuration(proxyBeanMethods = false)
  static class TemplateKeys {
    final RedisTemplate<String, Object> template = new RedisTemplate<>();

    TemplateKeys(RedisConnectionFactory redis) {
      template.setConnectionFactory(redis);
      template.setKeySerializer(RedisSerializer.string());
      template.setValueSerializer(RedisSerializer.json());
      template.afterPropertiesSet();
    }

    @Bean
    RedisCacheManager cacheManager(RedisConnectionFactory redis) {
      return RedisCacheManager.builder(redis)
          .cacheDefaults(
              RedisCacheConfiguration.defaultCacheConfig()
                  .computePrefixWith(cache -> cache + ":")
                  .serializeValuesWith(
                      SerializationPair.fromSerializer(template.getValueSerializer()))
                  .entryTtl(Duration.ofMinutes(10)))
          .build();
    }
  }
}
