package io.github.stampede.internal.observe;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import io.github.stampede.testbed.TestRedis;
import java.util.List;
import java.util.UUID;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.springframework.boot.WebApplicationType;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Applications with a low hit rate, and what an operator reads in the endpoint. */
@Tag("redis")
class WhyItMissedTest {
  private static final int READS = 200;
  private static final int KEYS = 20;

  @Nested
  class StampedesManager extends OnRedis {
    StampedesManager() {
      super(List.of(Shop.class, TaggedShop.class));
    }

    @Test
    void instantClearsAreNotTakenForTagEvictions() throws Exception {
      Cache cache = requireNonNull(app.manager().getCache("instant"));
      read(i -> cache.get(i % KEYS, () -> "v"), cache::clear);

      assertMainCause("instant", "cleared", "allEntries");
    }
  }

  @Nested
  class OwnRedisManager extends OnRedis {
    OwnRedisManager() {
      super(List.of(Shop.class, TaggedShop.class, RedisManager.class));
    }

    @Test
    void theEndpointClaimsNoLayoutOrTtlOfStampedes() throws Exception {
      requireNonNull(app.manager().getCache("plain")).get(1, () -> "v");

      assertThat(app.get("stampede").at("/cacheManagers").findValues("layout"))
          .extracting(layout -> layout.get("value").asText())
          .containsExactly("unchanged");
      assertThat(app.get("stampede/plain").at("/policy/ttl/value").asText()).isEqualTo("unchanged");
    }
  }

  @Nested
  class OwnCaffeineManager extends AnyManager {
    OwnCaffeineManager() {
      super(List.of(Shop.class, CaffeineManager.class));
    }
  }

  abstract static class OnRedis extends AnyManager {
    OnRedis(List<Class<?>> sources) {
      super(sources);
    }

    @Test
    void frequentTagEvictions() throws Exception {
      TaggedShop tagged = app.context().getBean(TaggedShop.class);
      read(i -> tagged.offer(i % KEYS), tagged::changeAnOffer);

      assertMainCause("offers", "tag_evicted", "narrower tags");
      assertThat(causes("offers")).isEqualTo("{\"tag_evicted\":140,\"new_key\":20}");
    }

    @Test
    void evictionsOfSingleKeys() throws Exception {
      Cache cache = requireNonNull(app.manager().getCache("evicted"));
      read(i -> cache.get(i % 5, () -> "v"), () -> IntStream.range(0, 5).forEach(cache::evict));

      assertMainCause("evicted", "evicted", "evicted_keys");
    }
  }

  @TestInstance(TestInstance.Lifecycle.PER_CLASS)
  abstract static class AnyManager {
    private final List<Class<?>> sources;
    WebApplication app;
    Shop shop;

    AnyManager(List<Class<?>> sources) {
      this.sources = sources;
    }

    @BeforeAll
    void start() {
      app =
          WebApplication.start(
              WebApplicationType.SERVLET,
              TestRedis.shared(),
              sources,
              "stampede.caches.instant.clear=instant");
      shop = app.context().getBean(Shop.class);
    }

    @AfterAll
    void stop() {
      app.close();
    }

    @Test
    void frequentClears() throws Exception {
      read(i -> shop.price(i % KEYS), shop::changeAPrice);

      assertMainCause("prices", "cleared", "allEntries");
      assertThat(causes("prices")).isEqualTo("{\"cleared\":140,\"new_key\":20}");
      assertThat(app.get("stampede/prices").text("/counters/clears")).isEqualTo("7");
      assertThat(app.get("prometheus").text().lines())
          .anyMatch(line -> line.matches("stampede_misses_total.*\"prices\".*\"cleared\"} 140.0"));
    }

    @Test
    void clearsUnderCodeThatGetsAndThenPuts() throws Exception {
      Cache cache = requireNonNull(app.manager().getCache("by-hand"));
      read(
          i -> {
            if (cache.get(i % KEYS) == null) {
              cache.put(i % KEYS, "v");
            }
          },
          cache::clear);

      assertMainCause("by-hand", "cleared", "allEntries");
    }

    @Test
    void clearsUnderCodeThatPassesALoader() throws Exception {
      Cache cache = requireNonNull(app.manager().getCache("loaded"));
      read(i -> cache.get(i % KEYS, () -> "v"), cache::clear);

      assertThat(causes("loaded")).isEqualTo("{\"cleared\":140,\"new_key\":20}");
      assertThat(app.get("stampede/loaded").text("/counters/hits")).isEqualTo("40");
    }

    @Test
    void aTimestampInMostKeys() throws Exception {
      read(i -> shop.quote(i % 5, i % 4 == 0 ? 0 : 1_800_000_000_000L + i), () -> {});

      assertMainCause("quotes", "new_key", "timestamp");
      assertThat(causes("quotes")).isEqualTo("{\"new_key\":155}");
    }

    @Test
    void anUnlessThatVetoesMostResults() throws Exception {
      read(i -> shop.search(i % KEYS), () -> {});

      assertMainCause("searches", "unless", "'unless'");
      assertThat(causes("searches")).isEqualTo("{\"new_key\":4,\"unless\":160}");
    }

    @Test
    void aCacheThatHitsNineTimesInTenGetsNoAdvice() throws Exception {
      IntStream.range(0, READS).forEach(i -> shop.name(i % KEYS));
      assertThat(app.get("stampede/names").at("/advice")).isEmpty();

      shop.name(KEYS);
      assertThat(app.get("stampede/names").text("/advice/0/finding")).startsWith("89% of 201 ");
    }

    /** Reads, with a write after every 25. */
    static void read(IntConsumer read, Runnable write) {
      for (int i = 0; i < READS; i++) {
        if (i > 0 && i % 25 == 0) {
          write.run();
        }
        read.accept(i);
      }
    }

    String causes(String cache) throws Exception {
      return app.get("stampede/" + cache).at("/counters/missCauses").toString();
    }

    void assertMainCause(String cache, String cause, String remedy) throws Exception {
      List<JsonNode> advice =
          StreamSupport.stream(app.get("stampede/" + cache).at("/advice").spliterator(), false)
              .toList();

      assertThat(advice.get(0).get("id").asText()).isEqualTo("low-hit-rate");
      assertThat(advice.get(0).get("finding").asText()).contains("The main cause is " + cause);
      assertThat(advice.get(0).get("remedy").asText()).contains(remedy);
      assertThat(advice.toString()).doesNotContainIgnoringCase("raise ttl");
    }
  }

  static class Shop {
    @Cacheable("prices")
    public String price(int id) {
      return "price " + id;
    }

    @CacheEvict(cacheNames = "prices", allEntries = true)
    public void changeAPrice() {}

    @Cacheable("quotes")
    public String quote(int id, long at) {
      return "quote " + id;
    }

    @Cacheable(cacheNames = "searches", unless = "#result.isEmpty()")
    public String search(int term) {
      return term % 5 == 0 ? "found" : "";
    }

    @Cacheable("names")
    public String name(int id) {
      return "name " + id;
    }
  }

  static class TaggedShop {
    @StampedeCacheable(cacheNames = "offers", tags = "'offers'")
    public String offer(int id) {
      return "offer " + id;
    }

    @StampedeEvict(tags = "'offers'")
    public void changeAnOffer() {}
  }

  static class RedisManager {
    @Bean
    CacheManager cacheManager(RedisConnectionFactory factory) {
      return RedisCacheManager.builder(factory)
          .cacheDefaults(
              RedisCacheConfiguration.defaultCacheConfig()
                  .prefixCacheNameWith(UUID.randomUUID() + ":"))
          .build();
    }
  }

  static class CaffeineManager {
    @Bean
    CacheManager cacheManager() {
      return new CaffeineCacheManager();
    }
  }
}
