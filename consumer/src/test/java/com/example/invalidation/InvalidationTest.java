package com.example.invalidation;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.testbed.TestRedis;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import jakarta.persistence.PersistenceContext;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.orm.jpa.SharedEntityManagerCreator;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.util.ClassUtils;

/** The installed stampede-jdbc, on this Boot's Hibernate. */
@SpringBootTest(properties = "stampede.caches.authors.invalidation=auto")
class InvalidationTest {
  private static final AtomicInteger loads = new AtomicInteger();

  @Autowired private Authors authors;
  @Autowired private TransactionTemplate transaction;
  private final EntityManager entities;

  /** Under AOT, {@code @PersistenceContext} works in beans but not in tests. */
  InvalidationTest(@Autowired EntityManagerFactory factory) {
    entities = SharedEntityManagerCreator.createSharedEntityManager(factory);
  }

  @DynamicPropertySource
  static void redis(DynamicPropertyRegistry properties) {
    properties.add("spring.data.redis.host", TestRedis.shared()::host);
    properties.add("spring.data.redis.port", TestRedis.shared()::port);
  }

  @Test
  void anEntityFromTheSessionIsEvictedByItsOwnRowAlone() {
    transaction.executeWithoutResult(
        status -> {
          entities.find(Author.class, 1L);
          authors.name(1);
        });

    save(2, "Bob");
    assertThat(authors.name(1)).isEqualTo("Ann");
    assertThat(loads).hasValue(1);

    save(1, "Anna");
    assertThat(authors.name(1)).isEqualTo("Anna");
  }

  @Test
  void theParserIsHiddenFromSpringData() {
    assertThat(ClassUtils.isPresent("net.sf.jsqlparser.parser.CCJSqlParser", null)).isFalse();
  }

  private void save(long id, String name) {
    Author author = new Author();
    author.id = id;
    author.name = name;
    transaction.executeWithoutResult(status -> entities.merge(author));
  }

  @Entity(name = "author")
  static class Author {
    @Id long id;
    String name;
  }

  static class Authors {
    @PersistenceContext private EntityManager entities;

    @Cacheable("authors")
    public String name(long id) {
      loads.incrementAndGet();
      return entities.find(Author.class, id).name;
    }
  }

  @Configuration
  @EnableAutoConfiguration
  @Import(Authors.class)
  static class Library {
    @Bean
    SmartInitializingSingleton firstAuthor(JdbcTemplate jdbc) {
      return () -> jdbc.update("insert into author (id, name) values (1, 'Ann')");
    }
  }
}
