package io.github.stampede.jdbc.proof;

import io.github.stampede.internal.dependency.DependencyEvictor;
import io.github.stampede.jdbc.proof.Workload.Sql;
import io.github.stampede.testbed.TestRedis;
import java.sql.ResultSet;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.data.jpa.JpaRepositoriesAutoConfiguration;
import org.springframework.boot.autoconfigure.jooq.JooqAutoConfiguration;
import org.springframework.boot.autoconfigure.orm.jpa.HibernateJpaAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** One application with its own pool, Redis connection and tracker. It has no eviction. */
final class Node implements AutoCloseable {
  final JdbcTemplate jdbc;
  final Cached cached;
  private final ConfigurableApplicationContext context;

  Node(String url, String keyPrefix, String... properties) {
    context =
        new SpringApplicationBuilder(Wiring.class, Cached.class)
            .web(WebApplicationType.NONE)
            .registerShutdownHook(false)
            .properties(
                "logging.level.root=warn",
                "logging.level.org.mariadb=error",
                "spring.main.banner-mode=off",
                "spring.data.redis.host=" + TestRedis.shared().host(),
                "spring.data.redis.port=" + TestRedis.shared().port(),
                "spring.data.redis.repositories.enabled=false",
                "spring.datasource.url=" + url,
                "spring.datasource.hikari.maximum-pool-size=3",
                "stampede.key-prefix=" + keyPrefix,
                // A timeout would bring in the limits of an outage.
                "stampede.redis.timeout=30s",
                "stampede.defaults.beta=0",
                "stampede.defaults.invalidation=auto",
                "stampede.jdbc.routines.count_review=tally")
            .properties(properties)
            .run();
    jdbc = context.getBean(JdbcTemplate.class);
    cached = context.getBean(Cached.class);
  }

  /** A query's rows, in an order that does not depend on its plan. */
  static String rows(JdbcTemplate jdbc, Sql query) {
    List<String> rows = new ArrayList<>();
    jdbc.query(
        query.text(),
        (ResultSet row) -> {
          List<String> cells = new ArrayList<>();
          for (int i = 1; i <= row.getMetaData().getColumnCount(); i++) {
            cells.add(row.getString(i));
          }
          rows.add(String.join(",", cells));
        },
        query.parameters().toArray());
    return String.join(";", rows.stream().sorted().toList());
  }

  TransactionTemplate transaction() {
    return new TransactionTemplate(context.getBean(PlatformTransactionManager.class));
  }

  /** Makes the tracker lose the evictions of these tags. */
  void sabotage(Predicate<String> lost) {
    context.getBean(Saboteur.class).lost = lost;
  }

  @Override
  public void close() {
    context.close();
  }

  static class Cached {
    @Cacheable(cacheNames = "queries", key = "#key")
    public String query(String key, Supplier<String> load) {
      return load.get();
    }

    @Cacheable(cacheNames = "pages", key = "#key")
    public String page(String key, Supplier<String> load) {
      return load.get();
    }
  }

  static final class Saboteur implements DependencyEvictor {
    private final DependencyEvictor real;
    private volatile Predicate<String> lost = tag -> false;

    Saboteur(DependencyEvictor real) {
      this.real = real;
    }

    @Override
    public void evict(Collection<String> tags) {
      real.evict(tags.stream().filter(lost.negate()).toList());
    }
  }

  @EnableCaching
  @EnableAutoConfiguration(
      exclude = {
        HibernateJpaAutoConfiguration.class,
        JpaRepositoriesAutoConfiguration.class,
        JooqAutoConfiguration.class
      })
  static class Wiring {
    @Bean
    @Primary
    Saboteur saboteur(DependencyEvictor real) {
      return new Saboteur(real);
    }
  }
}
