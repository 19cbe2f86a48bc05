package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheManager;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

/** Methods with two {@code @Cacheable} rules for one key. */
@Tag("redis")
class SeveralRulesTest {
  private static final String PREFIX = UUID.randomUUID() + ":";
  private static final Database database = new Database();
  private static Node node;

  @BeforeAll
  static void start() {
    node =
        Node.running(Managers.class, Search.class)
            .sharing(database)
            .with("stampede.key-prefix=" + PREFIX)
            .start();
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  @Test
  void eachResultLoadsOnceAndGetsTheTtlOfItsRule() {
    Search search = node.bean(Search.class);
    for (String text : List.of("", "found", "", "found")) {
      assertThat(search.byManager("k" + text, text)).isEqualTo(text);
    }
    assertThat(search.loads("k")).isOne();
    assertThat(search.loads("kfound")).isOne();
    assertThat(secondsLeft("k")).isBetween(1L, 60L);
    assertThat(secondsLeft("kfound")).isBetween(61L, 3600L);
  }

  @Test
  void whatOneRuleVetoesTheOtherStoresInTheSameCache() {
    Search search = node.bean(Search.class);
    for (String text : List.of("", "found", "", "found")) {
      assertThat(search.oneCache("one" + text, text)).isEqualTo(text);
    }
    assertThat(search.loads("one")).isOne();
    assertThat(search.loads("onefound")).isOne();
  }

  @Test
  void cachesOfOneNameInTwoStoresAreBothFilled() {
    node.bean(Search.class).twoLevels("key");
    assertThat(node.bean(Managers.class).memory.getCache("levels").get("key", String.class))
        .isEqualTo("key");
    assertThat(node.cache("levels").get("key", String.class)).isEqualTo("key");
  }

  @Test
  void aHerdLoadsOnceThoughTheFirstRuleVetoes() {
    Row row = database.newRow();
    Runnable release = row.hold();
    List<CompletableFuture<Product>> calls =
        Stream.generate(() -> Eventually.elsewhere(() -> node.bean(Search.class).twoCaches(row.id)))
            .limit(8)
            .toList();
    Eventually.holds(() -> row.loads() + node.waiters("absent") == 8);
    release.run();
    assertThat(calls).map(Eventually::result).containsOnly(row.version(1));
    assertThat(row.loads()).isOne();
  }

  private static long secondsLeft(String key) {
    StringRedisTemplate redis = node.bean(StringRedisTemplate.class);
    return redis.keys(PREFIX + "*search*").stream()
        .filter(name -> name.matches(".*\\W" + key + "}?"))
        .mapToLong(redis::getExpire)
        .max()
        .orElseThrow();
  }

  static class Search {
    private final List<String> loaded = new CopyOnWriteArrayList<>();

    public int loads(String key) {
      return Collections.frequency(loaded, key);
    }

    @Caching(
        cacheable = {
          @Cacheable(
              cacheNames = "search",
              cacheManager = "minute",
              key = "#key",
              unless = "!#result.isEmpty()"),
          @Cacheable(
              cacheNames = "search",
              cacheManager = "hour",
              key = "#key",
              unless = "#result.isEmpty()")
        })
    public String byManager(String key, String text) {
      loaded.add(key);
      return text;
    }

    @Caching(
        cacheable = {
          @Cacheable(cacheNames = "one", key = "#key", unless = "!#result.isEmpty()"),
          @Cacheable(cacheNames = "one", key = "#key", unless = "#result.isEmpty()")
        })
    public String oneCache(String key, String text) {
      loaded.add(key);
      return text;
    }

    @Caching(
        cacheable = {
          @Cacheable(cacheNames = "levels", cacheManager = "memory"),
          @Cacheable("levels")
        })
    public String twoLevels(String key) {
      return key;
    }

    @Caching(
        cacheable = {
          @Cacheable(cacheNames = "absent", unless = "#result != null"),
          @Cacheable(cacheNames = "present", unless = "#result == null")
        })
    public Product twoCaches(String id) {
      return database.load(id);
    }
  }

  @EnableCaching
  static class Managers {
    final StampedeCacheManager memory = StampedeCacheManager.builder().inMemory().build();

    @Bean
    StampedeCacheManager memory() {
      return memory;
    }

    @Bean
    StampedeCacheManager minute(RedisConnectionFactory redis) {
      return withTtl(redis, Duration.ofSeconds(60));
    }

    @Bean
    @Primary
    StampedeCacheManager hour(RedisConnectionFactory redis) {
      return withTtl(redis, Duration.ofHours(1));
    }

    private static StampedeCacheManager withTtl(RedisConnectionFactory redis, Duration ttl) {
      return StampedeCacheManager.builder()
          .connectionFactory(() -> redis)
          .defaults(policy -> policy.ttl(ttl))
          .build();
    }
  }
}
