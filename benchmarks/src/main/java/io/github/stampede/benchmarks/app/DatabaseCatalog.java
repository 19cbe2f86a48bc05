package io.github.stampede.benchmarks.app;

import com.zaxxer.hikari.HikariDataSource;
import java.util.UUID;
import javax.sql.DataSource;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;

/** A cached read by primary key, and a write by primary key that has no eviction. */
@EnableCaching(proxyTargetClass = true)
public class DatabaseCatalog implements Catalog {
  public static final String QUERY = "select price from product where id = ?";

  private final Source source;
  private final JdbcTemplate jdbc;

  DatabaseCatalog(Source source, DataSource database) {
    this.source = source;
    this.jdbc = new JdbcTemplate(database);
    jdbc.execute("create table if not exists product (id bigint primary key, price int)");
  }

  @Bean
  static HikariDataSource database(Setup setup) {
    HikariDataSource pool = new HikariDataSource();
    pool.setJdbcUrl(
        setup.properties().getOrDefault(Setup.DATABASE, "jdbc:h2:mem:" + UUID.randomUUID()));
    pool.setMaximumPoolSize(Source.CONNECTIONS);
    return pool;
  }

  @Override
  @Cacheable(cacheNames = CACHE, key = "#id")
  public Product find(long id) {
    jdbc.queryForList(QUERY, Integer.class, id);
    return source.load(id);
  }

  public void reprice(long id) {
    jdbc.update("update product set price = price + 1 where id = ?", id);
  }

  /** The same with the eviction written by hand. */
  static class Evicting extends DatabaseCatalog {
    Evicting(Source source, DataSource database) {
      super(source, database);
    }

    @Override
    @CacheEvict(cacheNames = CACHE, key = "#id")
    public void reprice(long id) {
      super.reprice(id);
    }
  }
}
