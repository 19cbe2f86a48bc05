package io.github.stampede.internal.spring;

import com.zaxxer.hikari.HikariDataSource;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.PropertyResolver;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;

/** Balances in a real database, behind the cache. */
@CacheConfig(cacheNames = Accounts.CACHE)
class Accounts {
  static final String CACHE = "balances";

  private final JdbcTemplate jdbc;
  private final AtomicInteger loads = new AtomicInteger();

  Accounts(DataSource source) {
    jdbc = new JdbcTemplate(source);
    jdbc.execute("create table account (id varchar primary key, balance int)");
  }

  /** Opens an account with a balance of 1. */
  public String open() {
    String id = UUID.randomUUID().toString();
    jdbc.update("insert into account values (?, 1)", id);
    loads.set(0);
    return id;
  }

  /** How many loads there were since an account was last opened. */
  public int loads() {
    return loads.get();
  }

  public int select(String id) {
    return jdbc.queryForObject("select balance from account where id = ?", int.class, id);
  }

  public void update(String id, int balance) {
    jdbc.update("update account set balance = ? where id = ?", balance, id);
  }

  @Cacheable
  @Transactional(readOnly = true)
  public int balance(String id) {
    loads.incrementAndGet();
    return select(id);
  }

  @StampedeCacheable(cacheNames = "statements", tags = "#id")
  public int statement(String id) {
    return select(id);
  }

  @Transactional
  @CacheEvict(key = "#id")
  @StampedeEvict(tags = "#id")
  public void updateAndEvict(String id, int balance) {
    update(id, balance);
  }

  @CachePut(key = "#id")
  public int updateAndPut(String id, int balance) {
    update(id, balance);
    return balance;
  }

  /** A pool, and a transaction manager that the application declares itself. */
  @EnableTransactionManagement
  static class Setup {
    @Bean
    HikariDataSource dataSource(PropertyResolver properties) {
      HikariDataSource source = new HikariDataSource();
      source.setJdbcUrl("jdbc:h2:mem:" + UUID.randomUUID());
      source.setMaximumPoolSize(properties.getProperty("pool.size", int.class, 4));
      source.setConnectionTimeout(Eventually.LIMIT.toMillis());
      return source;
    }

    @Bean
    PlatformTransactionManager transactionManager(DataSource source) {
      return new JdbcTransactionManager(source);
    }
  }
}
