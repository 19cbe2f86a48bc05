package io.github.stampede.jdbc.application;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import io.github.stampede.jdbc.internal.capture.JdbcTracker;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import javax.sql.DataSource;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** Several, routing and lazy DataSources, under the application's own cache manager. */
@Tag("redis")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class DataSourcesTest {
  private static final String RENAME = "update item set name = ? where id = 1";
  private static final AtomicReference<String> ROUTE = new AtomicReference<>("bean");

  private final Application app = new Application(List.of(Sources.class));
  private final JdbcTemplate routed = app.bean(JdbcTemplate.class);

  @AfterAll
  void stop() {
    app.close();
  }

  private JdbcTemplate on(String bean) {
    return new JdbcTemplate(app.bean(bean, DataSource.class));
  }

  private CachedRead name(JdbcTemplate jdbc) {
    return app.cached(() -> jdbc.queryForList("select name from item where id = 1"));
  }

  private static void rename(JdbcTemplate jdbc) {
    jdbc.update(RENAME, UUID.randomUUID().toString());
  }

  @ParameterizedTest
  @ValueSource(strings = {"bean", "inner"})
  void aRouteIsFollowedWhetherOrNotItsTargetIsABean(String route) throws Exception {
    ROUTE.set(route);
    name(routed)
        .survives(
            () -> {
              ROUTE.set(route.equals("bean") ? "inner" : "bean");
              rename(routed);
              ROUTE.set(route);
            })
        .isEvictedBy(() -> rename(routed))
        .isEvictedBy(() -> app.inTransaction(() -> rename(routed)));
  }

  @Test
  void aWriteThroughThreeBeansCountsOnceAndReachesReadersOfAnyOfThem() throws Exception {
    ROUTE.set("bean");
    CachedRead read = name(on("pool"));
    read.isEvictedBy(() -> routed.update("merge into item key (id) values (1, 'merged')"));
    assertThat(app.bean(JdbcTracker.class).describe("reads").get("evictedBy"))
        .asInstanceOf(InstanceOfAssertFactories.LIST)
        .filteredOn(write -> ((Map<?, ?>) write).get("statement").equals("MERGE"))
        .extracting("count")
        .containsExactly(1L);
  }

  @Test
  void aLazyConnectionStaysUnopenedThroughATransactionOfHits() {
    ROUTE.set("bean");
    CachedRead read = name(routed);
    String value = read.isCached();
    HikariDataSource pool = app.bean("pool", HikariDataSource.class);
    app.inTransaction(
        () -> {
          assertThat(read.get()).isEqualTo(value);
          assertThat(pool.getHikariPoolMXBean().getActiveConnections()).isZero();
        });
  }

  @Test
  void aFinalClassIsTrackedThroughItsInterfaces() throws Exception {
    name(on("plain")).isEvictedBy(() -> rename(on("plain")));
  }

  @Test
  void aTransactionManagerThatLooksBehindItsDataSourceStillEvicts() throws Exception {
    JdbcTemplate jdbc = on("aware");
    TransactionTemplate transaction =
        new TransactionTemplate(new DataSourceTransactionManager(jdbc.getDataSource()));
    CachedRead read = name(jdbc);
    read.isEvictedBy(
        () ->
            transaction.executeWithoutResult(
                status -> {
                  rename(jdbc);
                  read.isCached();
                }));
  }

  private static <T extends DataSource> T filled(T source) {
    new JdbcTemplate(source)
        .execute(
            "create table item (id int primary key, name varchar(50)); insert into item values (1, 'a')");
    return source;
  }

  private static JdbcDataSource h2() {
    var source = new JdbcDataSource();
    source.setUrl(Application.newDatabase() + ";DB_CLOSE_DELAY=-1");
    return filled(source);
  }

  static class Sources {
    @Bean
    HikariDataSource pool() {
      HikariDataSource pool = new HikariDataSource();
      pool.setJdbcUrl(Application.newDatabase());
      return filled(pool);
    }

    @Bean
    DataSource plain() {
      return h2();
    }

    @Bean
    DataSource aware() {
      return new TransactionAwareDataSourceProxy(h2());
    }

    @Bean
    AbstractRoutingDataSource routing(@Qualifier("pool") HikariDataSource pool) {
      AbstractRoutingDataSource routing =
          new AbstractRoutingDataSource() {
            @Override
            protected Object determineCurrentLookupKey() {
              return ROUTE.get();
            }
          };
      routing.setTargetDataSources(Map.of("bean", pool, "inner", h2()));
      return routing;
    }

    @Bean
    @Primary
    DataSource lazy(@Qualifier("routing") AbstractRoutingDataSource routing) {
      return new LazyConnectionDataSourceProxy(routing);
    }

    @Bean
    RedisCacheManager cacheManager(RedisConnectionFactory redis) {
      return RedisCacheManager.builder(redis)
          .cacheDefaults(
              RedisCacheConfiguration.defaultCacheConfig()
                  .entryTtl(Duration.ofMinutes(5))
                  .prefixCacheNameWith(UUID.randomUUID() + ":"))
          .build();
    }
  }
}
