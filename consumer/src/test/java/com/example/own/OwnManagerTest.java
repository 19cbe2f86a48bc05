package com.example.own;

import static org.assertj.core.api.Assertions.assertThat;

import com.example.shop.OnRedis;
import io.github.stampede.testbed.TestRedis;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Protection in place makes subclasses at run time, which neither AOT nor a new JDK may break. */
@SpringBootTest
class OwnManagerTest extends OnRedis {
  @Autowired private Prices prices;
  @Autowired private RedisCacheManager manager;

  @Test
  void theManagersKeysStayAndItsEvictionWinsAgainstALoad() {
    CompletableFuture<Boolean> began = new CompletableFuture<>();
    CompletableFuture<String> row = new CompletableFuture<>();
    CompletableFuture<String> load = CompletableFuture.supplyAsync(() -> prices.of(1, began, row));
    began.join();

    manager.getCache("prices").evict(1);
    row.complete("old");

    assertThat(load.join()).isEqualTo("old");
    assertThat(prices.of(1, began, CompletableFuture.completedFuture("new"))).isEqualTo("new");
    assertThat(prices.of(1, began, row)).isEqualTo("new");
    assertThat(TestRedis.shared().number("EXISTS", "prices::1")).isOne();
  }

  static class Prices {
    @Cacheable(cacheNames = "prices", key = "#id")
    public String of(int id, CompletableFuture<Boolean> began, CompletableFuture<String> row) {
      began.complete(true);
      return row.join();
    }
  }

  @Configuration
  @EnableAutoConfiguration
  @Import(Prices.class)
  static class Application {
    @Bean
    RedisCacheManager cacheManager(RedisConnectionFactory redis) {
      return RedisCacheManager.create(redis);
    }
  }
}
