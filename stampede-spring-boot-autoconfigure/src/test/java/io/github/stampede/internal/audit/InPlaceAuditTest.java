package io.github.stampede.internal.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.audit.AuditedShop.Item;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

@Tag("redis")
class InPlaceAuditTest {
  @Test
  void aRedisCacheIsAudited() {
    try (AuditedApplication app =
        with(
            redis ->
                RedisCacheManager.builder(redis)
                    .cacheDefaults(
                        RedisCacheConfiguration.defaultCacheConfig()
                            .prefixCacheNameWith(UUID.randomUUID().toString())
                            .entryTtl(Duration.ofHours(1)))
                    .build())) {
      findsTheForgottenEviction(app);
      assertThat(app.report("plain").at("/staleEntries/0/ageMillis").asLong()).isPositive();
    }
  }

  @Test
  void aCacheInMemoryIsAuditedAndSaysWhichMethodIsNot() {
    try (AuditedApplication app = with(redis -> new CaffeineCacheManager())) {
      findsTheForgottenEviction(app);
      assertThat(app.report("plain").at("/staleEntries/0/ageMillis").isNull()).isTrue();
      assertThat(app.report("innermost").get("notAudited").toString()).contains("without sync");
    }
  }

  @Test
  void aCacheThatRoundsWhatItStoresRaisesNoAlarmForThat() {
    try (AuditedApplication app = with(redis -> new Rounding())) {
      app.table.write("1", 10);
      app.shop.own("1");
      app.table.write("1", 21);
      app.shop.own("1");
      app.expect("own", 0, 1, 0);

      assertThat(app.shop.own("1").price()).isEqualTo(21);
      assertThat(app.shop.own("1").price()).isEqualTo(20);
      app.expect("own", 0, 0, 1);
      assertThat(app.report("own").get("notAudited").toString()).contains("$.price");
    }
  }

  @Test
  void aDatabaseThatIsChosenByTheThreadIsNotAskedFromAnother() {
    try (AuditedApplication app =
        new AuditedApplication(
            beans -> {
              beans.registerBean(
                  "cacheManager", CacheManager.class, () -> new CaffeineCacheManager());
              beans.registerBean(Routing.class);
            })) {
      app.shop.own("1");
      app.shop.own("1");
      assertThat(app.report("own").get("notAudited").toString()).contains("refresh=background");
    }
  }

  private static void findsTheForgottenEviction(AuditedApplication app) {
    app.shop.save(new Item("1", 1));
    app.shop.plain("1");
    app.shop.outer("1");
    app.shop.plain("1");
    app.expect("plain", 1, 0, 0);

    app.shop.saveAll(List.of(new Item("1", 2)));
    assertThat(app.shop.plain("1").price()).isEqualTo(1);
    app.expect("plain", 0, 1, 0);
    assertThat(app.shop.plain("1").price()).isEqualTo(2);
    assertThat(app.report("plain").at("/staleEntries/0/paths/0").asText()).isEqualTo("$.price");

    app.shop.outer("1");
    app.expect("outer", 0, 1, 0);
  }

  private static AuditedApplication with(Function<RedisConnectionFactory, CacheManager> manager) {
    return new AuditedApplication(
        beans ->
            beans.registerBean(
                "cacheManager",
                CacheManager.class,
                () -> manager.apply(beans.getBean(RedisConnectionFactory.class))));
  }

  /** Gives out copies, with their prices rounded down to tens. */
  static class Rounding extends ConcurrentMapCacheManager {
    @Override
    protected Cache createConcurrentMapCache(String name) {
      return new RoundingCache(name);
    }
  }

  static class RoundingCache extends ConcurrentMapCache {
    RoundingCache(String name) {
      super(name);
    }

    @Override
    protected Object fromStoreValue(Object stored) {
      return stored instanceof Item item
          ? new Item(item.id(), item.price() / 10 * 10)
          : super.fromStoreValue(stored);
    }
  }

  static class Routing extends AbstractRoutingDataSource {
    @Override
    public void afterPropertiesSet() {}

    @Override
    protected Object determineCurrentLookupKey() {
      return AuditedShop.TENANT.get();
    }
  }
}
