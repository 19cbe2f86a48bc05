package io.github.stampede.internal.observe;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TestRedis;
import java.io.Serializable;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.redisson.Redisson;
import org.redisson.api.RedissonClient;
import org.redisson.config.Config;
import org.redisson.spring.cache.RedissonSpringCacheManager;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;

/** Listing keys, evicting them by prefix and showing a value, in each kind of cache. */
@Tag("redis")
class KeysEndpointTest {
  @Nested
  class StampedesManagerOnACluster extends AnyCache {
    private RedisCluster cluster;

    @Override
    WebApplication start() {
      cluster = RedisCluster.start(2, 0);
      return start(
          List.of(),
          "spring.data.redis.cluster.nodes=" + String.join(",", cluster.addresses()),
          "stampede.defaults.local.enabled=true");
    }

    @Override
    void stopServers() {
      cluster.close();
    }

    @Test
    void aPrefixThatAShortenedKeyWouldLackIsRefused() throws Exception {
      cache("long").put("k".repeat(300), "v");

      assertThat(evictPrefix("long", "k".repeat(136)).text("/message")).contains("at most 135");
      assertThat(evictPrefix("long", "k".repeat(135)).text("/message")).contains("were evicted");
    }
  }

  @Nested
  class StampedesManagerInMemory extends AnyCache {
    @Override
    WebApplication start() {
      return start(List.of(), "stampede.store=memory");
    }
  }

  @Nested
  class OwnRedisManagerOnJedis extends AnyCache {
    @Override
    WebApplication start() {
      return start(
          List.of(WhyItMissedTest.RedisManager.class), "spring.data.redis.client-type=jedis");
    }
  }

  @Nested
  class OwnCaffeineManager extends AnyCache {
    @Override
    WebApplication start() {
      return start(List.of(WhyItMissedTest.CaffeineManager.class));
    }
  }

  @Nested
  class OwnRedissonManager extends AnyCache {
    @Override
    WebApplication start() {
      return start(List.of(RedissonManager.class));
    }
  }

  @Nested
  class BootsJCacheManager extends AnyCache {
    @Override
    WebApplication start() {
      return start(
          List.of(),
          "spring.cache.jcache.provider=" + CaffeineCachingProvider.class.getName(),
          "spring.cache.cache-names=paged,paged-too,odd,slow,people,bad");
    }
  }

  @TestInstance(TestInstance.Lifecycle.PER_CLASS)
  abstract static class AnyCache {
    WebApplication app;

    abstract WebApplication start();

    void stopServers() {}

    @BeforeAll
    void open() {
      app = start();
    }

    @AfterAll
    void close() {
      app.close();
      stopServers();
    }

    @Test
    void pagesHoldEveryKeyOfTheCacheAndNoOther() throws Exception {
      List<String> keys = IntStream.range(0, 350).mapToObj(i -> "k" + i).toList();
      keys.forEach(key -> cache("paged").put(key, "v"));
      cache("paged-too").put("other", "v");

      assertThat(app.get("stampede/paged", "show", "keys").at("/keys").size()).isBetween(50, 300);
      assertThat(list("paged", "")).hasSameElementsAs(keys);
      assertThat(list("paged", "k34")).hasSize(11).allMatch(key -> key.startsWith("k34"));
    }

    @Test
    void aPrefixIsTextAndEvictsOnlyItsKeys() throws Exception {
      List<String> prefixes = List.of("a*", "a?", "a[b]", "a\\", "a{x}", "a%", "ab", "é:");
      prefixes.forEach(prefix -> cache("odd").put(prefix + "1", "v"));
      List<String> left = new ArrayList<>(prefixes.stream().map(prefix -> prefix + "1").toList());

      for (String prefix : prefixes) {
        assertThat(list("odd", prefix)).containsExactly(prefix + "1");
        assertThat(cache("odd").get(prefix + "1")).isNotNull();
        assertThat(evictPrefix("odd", prefix).text("/message")).contains("were evicted");
        left.remove(prefix + "1");
        assertThat(cache("odd").get(prefix + "1")).isNull();
        assertThat(list("odd", "")).containsExactlyInAnyOrderElementsOf(left);
      }
      assertThat(evictPrefix("odd", "a").text("/message")).startsWith("No key has");
    }

    @Test
    void aLoadInFlightUnderThePrefixIsNotStored() throws Exception {
      People people = app.context().getBean(People.class);
      CompletableFuture<Boolean> began = new CompletableFuture<>();
      CompletableFuture<String> row = new CompletableFuture<>();
      CompletableFuture<String> load =
          CompletableFuture.supplyAsync(
              () -> people.slow("user:1", began, row), task -> new Thread(task).start());
      began.join();

      assertThat(evictPrefix("slow", "user:").status()).isEqualTo(200);
      row.complete("old");

      assertThat(load.join()).isEqualTo("old");
      assertThat(cache("slow").get("user:1")).isNull();
    }

    @Test
    void aListedKeyShowsItsDecodedAndSanitizedValue() throws Exception {
      app.context().getBean(People.class).find(42, "de");
      String key = list("people", "").get(0);

      WebApplication.Reply reply = app.get("stampede/people", "key", key, "show", "value");

      assertThat(reply.text("/type")).isEqualTo(Person.class.getName());
      assertThat(reply.at("/value"))
          .hasToString(
              "{\"id\":42,\"born\":\"1990-01-02\",\"roles\":[\"de\"],\"password\":\"******\"}");
      assertThat(app.post("action", "evict", "cache", "people", "key", key).status())
          .isEqualTo(200);
      assertThat(app.get("stampede/people", "key", key, "show", "value").status()).isEqualTo(404);
      assertThat(app.get("stampede/people").text("/counters/hits")).isEqualTo("0");
    }

    @Test
    void aBadRequestNamesItsFault() throws Exception {
      cache("bad").put("k", "v");

      assertBad(app.get("stampede/bad", "show", "keys", "cursor", "0; FLUSHALL"), "'cursor'");
      assertBad(app.get("stampede/bad", "show", "all"), "'show'");
      assertBad(app.get("stampede/bad", "show", "value"), "'key' is missing");
      assertBad(app.get("stampede/bad", "keyPrefix", "k"), "show=keys");
      assertBad(app.get("stampede", "show", "keys"), "'cache' is missing");
      assertBad(evictPrefix("bad", ""), "'clear'");
      assertBad(app.post("action", "clear", "cache", "bad", "keyPrefix", "x"), "'keyPrefix'");
      assertThat(cache("bad").get("k")).isNotNull();
    }

    static WebApplication start(List<Class<?>> manager, String... properties) {
      return WebApplication.start(
          WebApplicationType.SERVLET,
          TestRedis.shared(),
          Stream.concat(manager.stream(), Stream.of(People.class, Secrets.class)).toList(),
          Stream.concat(
                  Stream.of(properties),
                  Stream.of(
                      "management.endpoint.stampede.access=unrestricted",
                      "management.endpoint.stampede.show-keys=always",
                      "management.endpoint.stampede.show-values=always"))
              .toArray(String[]::new));
    }

    Cache cache(String name) {
      return requireNonNull(app.manager().getCache(name));
    }

    WebApplication.Reply evictPrefix(String cache, String keyPrefix) throws Exception {
      return app.post("action", "evict-prefix", "cache", cache, "keyPrefix", keyPrefix);
    }

    private List<String> list(String cache, String keyPrefix) throws Exception {
      List<String> keys = new ArrayList<>();
      String path = "stampede/" + cache;
      WebApplication.Reply page = app.get(path, "show", "keys", "keyPrefix", keyPrefix);
      while (true) {
        assertThat(page.status()).as(page.text()).isEqualTo(200);
        page.at("/keys").forEach(key -> keys.add(key.asText()));
        if (!page.at("/next").isTextual()) {
          return keys;
        }
        page = app.get(path, "show", "keys", "keyPrefix", keyPrefix, "cursor", page.text("/next"));
      }
    }

    private static void assertBad(WebApplication.Reply reply, String words) throws Exception {
      assertThat(reply.status()).isEqualTo(400);
      assertThat(reply.text("/message")).contains(words);
    }
  }

  record Person(long id, LocalDate born, List<String> roles, String password)
      implements Serializable {}

  static class People {
    @Cacheable("people")
    public Person find(long id, String language) {
      return new Person(id, LocalDate.of(1990, 1, 2), List.of(language), "secret");
    }

    @Cacheable(cacheNames = "slow", key = "#p0")
    public String slow(
        String key, CompletableFuture<Boolean> began, CompletableFuture<String> row) {
      began.complete(true);
      return row.join();
    }
  }

  static class RedissonManager {
    @Bean
    RedisProcess ownRedis() {
      return RedisProcess.start();
    }

    @Bean(destroyMethod = "shutdown")
    RedissonClient redisson(RedisProcess redis) {
      Config config = new Config();
      config.useSingleServer().setAddress("redis://" + redis.host() + ":" + redis.port());
      return Redisson.create(config);
    }

    @Bean
    CacheManager cacheManager(RedissonClient redisson) {
      return new RedissonSpringCacheManager(redisson);
    }
  }

  static class Secrets {
    @Bean
    SanitizingFunction passwords() {
      return data ->
          data.getKey().equals("stampede.values.people.password")
              ? data.withSanitizedValue()
              : data;
    }
  }
}
