package io.github.stampede.internal.observe;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeWarmer;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.RedisProcess;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Actuator in an application whose cache managers are its own. */
@Tag("redis")
class InPlaceOperationsTest {
  private static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "public");

  private static RedisProcess redis;
  private static WebApplication app;

  @BeforeAll
  static void start() {
    redis = RedisProcess.start();
    app = start(redis);
  }

  @AfterAll
  static void stop() {
    app.close();
    redis.close();
  }

  @Test
  void bootsCacheMetersStayItsOwnBesideStampedes() throws Exception {
    for (String manager : List.of("redis", "near")) {
      Cache cache = cache(manager, "metered");
      cache.get("k");
      cache.put("k", "v");
      cache.get("k");
      cache.get("k");
    }

    List<String> lines =
        app.get("prometheus").text().lines().filter(line -> line.contains("\"metered\"")).toList();

    for (String manager : List.of("redis", "near")) {
      assertThat(lines)
          .filteredOn(line -> line.contains("cache_manager=\"" + manager + "\""))
          .anyMatch(line -> line.matches("cache_gets_total.*result=\"hit\"} 2.0"))
          .anyMatch(line -> line.matches("cache_gets_total.*result=\"miss\"} 1.0"))
          .anyMatch(line -> line.startsWith("stampede_results_total"));
    }
    assertThat(lines)
        .anyMatch(line -> line.startsWith("cache_size") && line.contains("near"))
        .noneMatch(line -> line.startsWith("cache_evictions_total") && line.contains("redis"));
  }

  @Test
  void reportsGiveEachCachesLevelAndReason() throws Exception {
    cache("redis", "full");
    cache("near", "node");
    cache("shared", "fleet");
    cache("alone", "none");

    for (String level : List.of("full", "fleet", "node", "none")) {
      assertThat(app.get("stampede/" + level).text("/protection/level")).isEqualTo(level);
    }
    WebApplication.Reply overview = app.get("stampede");
    assertThat(overview.text("/cacheManagers/near/caches/node/protection/reason"))
        .contains("CaffeineCache");
    assertThat(overview.text("/unprotected/0/protection/reason")).contains("in-place.exclude");
    assertThat(app.get("stampede", "cacheManager", "alone").text("/unprotected/0/cache"))
        .isEqualTo("none");
    assertThat(app.post("action", "clear", "cache", "none").status()).isEqualTo(400);
    assertThat(app.get("health").text("/status")).isEqualTo("UP");
  }

  @Test
  void aFullyProtectedCacheIsReachedUnderItsOwnKeys() throws Exception {
    Cache cache = cache("redis", "rows");
    String key = "~" + "k".repeat(300);
    for (String tenant : List.of("a", "public")) {
      TENANT.set(tenant);
      cache.put(key, "v");
      cache.put(2, "v");
    }

    assertThat(app.get("stampede/rows", "key", key, "prefix", "a:rows::").at("/records"))
        .hasSize(1);
    assertThat(app.post("action", "evict", "cache", "rows", "key", key).text("/message"))
        .contains("was evicted", "'public:rows::'");
    assertThat(redis.number("EXISTS", "public:rows::" + key)).isZero();
    for (String foreign : List.of("a:", "*:rows::")) {
      assertThat(app.post("action", "clear", "cache", "rows", "prefix", foreign).status())
          .isEqualTo(400);
    }
    assertThat(app.post("action", "clear", "cache", "rows", "prefix", "b:rows::").text("/message"))
        .contains("No entry");
    assertThat(app.post("action", "clear", "cache", "rows", "prefix", "a:rows::").text("/message"))
        .contains("was cleared");
    assertThat(redis.number("EXISTS", "a:rows::2", "a:rows::" + key)).isZero();
    assertThat(redis.number("EXISTS", "public:rows::2")).isOne();
  }

  @ParameterizedTest
  @ValueSource(strings = {"near", "shared"})
  void anyOtherCacheEvictsForItself(String manager) throws Exception {
    String name = manager + "-rows";
    Cache cache = cache(manager, name);
    cache.put("k", "v");
    cache.put(42L, "v");

    assertThat(app.get("stampede/" + name, "key", "k").status()).isEqualTo(400);
    assertThat(app.post("action", "evict-tag", "cacheManager", manager, "tag", "t").status())
        .isEqualTo(400);
    assertThat(app.post("action", "evict", "cache", name, "key", "k").status()).isEqualTo(200);
    assertThat(cache.get("k")).isNull();
    assertThat(app.post("action", "evict", "cache", name, "key", "42").status()).isEqualTo(200);
    assertThat(cache.get(42L)).isNull();
    assertThat(app.post("action", "evict", "cache", name, "key", "42").status()).isEqualTo(404);
    cache.put(42L, "v");
    assertThat(app.post("action", "clear", "cache", name).status()).isEqualTo(200);
    assertThat(cache.get(42L)).isNull();
    assertThat(app.post("action", "switch-off", "cache", name).text("/message"))
        .contains(manager.equals("near") ? "this node only" : "all nodes");
  }

  @Test
  void aCacheThatItsManagerHasReplacedIsNotClearedInVain() throws Exception {
    cache("near", "replaced");
    app.context().getBean("near", CaffeineCacheManager.class).removeCache("replaced");
    cache("near", "replaced").put("k", "v");

    assertThat(app.post("action", "clear", "cache", "replaced").status()).isEqualTo(400);
  }

  @Test
  void aWarmerFillsAFullyProtectedCache() throws Exception {
    assertThat(app.post("action", "warm", "cache", "warmed").status()).isEqualTo(200);

    await().until(() -> redis.number("EXISTS", "public:warmed::1", "public:warmed::2") == 2);
    assertThat(requireNonNull(cache("redis", "warmed").get(2)).get()).isEqualTo("v2");
  }

  @Test
  void healthNamesTheCachesWhoseRedisRefusesStampede() throws Exception {
    redis.call("ACL", "SETUSER", "shop", "on", ">secret", "+@all", "&*", "-@scripting", "~*");
    try (WebApplication refused =
        start(redis, "spring.data.redis.username=shop", "spring.data.redis.password=secret")) {
      WebApplication.Reply health = refused.get("health");

      assertThat(health.text("/status")).isEqualTo("UP");
      assertThat(health.text("/components/stampede/status")).isEqualTo("DEGRADED");
      assertThat(health.text("/components/stampede/details/redis/refusedCaches/0"))
          .isEqualTo("metered");
      assertThat(health.text("/components/stampede/details/redis/reason"))
          .contains("cannot use its Redis");
      assertThat(
              refused.post("action", "clear", "cacheManager", "redis", "cache", "metered").status())
          .isEqualTo(400);
    }
  }

  private static Cache cache(String manager, String name) {
    return requireNonNull(app.context().getBean(manager, CacheManager.class).getCache(name));
  }

  private static WebApplication start(RedisNode redis, String... more) {
    List<String> properties = new ArrayList<>(List.of(more));
    properties.addAll(
        List.of(
            "management.endpoint.stampede.access=unrestricted",
            "management.endpoint.health.show-details=always",
            "stampede.in-place.exclude=alone",
            "stampede.in-place.shared=shared"));
    return WebApplication.start(
        WebApplicationType.SERVLET,
        redis,
        List.of(FourManagers.class, Numbers.class),
        properties.toArray(String[]::new));
  }

  static class Numbers {
    @StampedeBatchCacheable("warmed")
    public Map<Integer, String> findAll(Collection<Integer> ids) {
      return ids.stream().collect(Collectors.toMap(id -> id, id -> "v" + id));
    }
  }

  static class FourManagers {
    @Bean
    @Primary
    RedisCacheManager redis(RedisConnectionFactory factory) {
      return RedisCacheManager.builder(factory)
          .cacheDefaults(
              RedisCacheConfiguration.defaultCacheConfig()
                  .computePrefixWith(name -> TENANT.get() + ":" + name + "::"))
          .initialCacheNames(Set.of("metered"))
          .enableStatistics()
          .build();
    }

    @Bean
    CaffeineCacheManager near() {
      CaffeineCacheManager manager = new CaffeineCacheManager();
      manager.registerCustomCache("metered", Caffeine.newBuilder().recordStats().build());
      return manager;
    }

    @Bean
    CacheManager shared() {
      return new ConcurrentMapCacheManager();
    }

    @Bean
    CacheManager alone() {
      return new ConcurrentMapCacheManager();
    }

    @Bean
    StampedeWarmer<Integer> warmer(Numbers numbers) {
      return StampedeWarmer.of("warmed", () -> Stream.of(1, 2), numbers::findAll);
    }
  }
}
