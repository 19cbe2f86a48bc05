package io.github.stampede.internal.inplace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.data.redis.cache.RedisCache;
import org.springframework.data.redis.cache.RedisCacheConfiguration;

@Tag("redis")
class PatternClearTest {
  private static final Duration HOUR = Duration.ofHours(1);
  private final RedisNode redis = TestRedis.shared();
  @AutoClose private final OwnManagers app = new OwnManagers(redis);

  @ParameterizedTest
  @EnumSource(names = {"FULL", "FLEET"})
  void itWinsAgainstALoadOnAnotherNodeAndSparesOtherKeys(ProtectionLevel level) {
    RedisCacheConfiguration configuration =
        level == ProtectionLevel.FULL
            ? app.configuration(HOUR)
            : app.configuration(HOUR).entryTtl((key, value) -> HOUR).enableTimeToIdle();
    Stock stock = app.start(configuration).getBean(Stock.class);
    RedisCache cache = cacheOf(app.start(configuration));
    stock.find("other");

    app.duringALoad(() -> stock.find("user:1"), () -> cache.clear("user:*"));

    assertThat(List.of(stock.find("other"), stock.find("user:1"))).containsExactly("v1", "v3");
  }

  @Test
  void itEndsLocalCopies() {
    app.with("stampede.caches.stock.local.enabled=true", "stampede.caches.stock.local.ttl=1h");
    ConfigurableApplicationContext own = app.start(app.configuration(HOUR));
    Stock here = own.getBean(Stock.class);
    Stock there = app.start(app.configuration(HOUR)).getBean(Stock.class);
    for (Stock stock : List.of(here, there)) {
      OwnManagers.eventually(
          () -> {
            redis.call("SET", app.redisKey("k"), "kept");
            stock.find("k");
            redis.call("SET", app.redisKey("k"), "unseen");
            return stock.find("k").equals("kept");
          });
    }

    cacheOf(own).clear("k*");

    assertThat(here.find("k")).isEqualTo("v1");
    OwnManagers.eventually(() -> there.find("k").equals("v1"));
  }

  @Test
  void itEndsStaleCopies() {
    ConfigurableApplicationContext node =
        app.with("stampede.caches.stock.stale-if-error=1h")
            .start(app.configuration(Duration.ofMillis(50)));
    node.getBean(Stock.class).find("k");
    OwnManagers.eventually(() -> redis.number("EXISTS", app.redisKey("k")) == 0);
    app.warehouse.broken = true;

    cacheOf(node).clear("k*");

    assertThatIllegalStateException().isThrownBy(() -> node.getBean(Stock.class).find("k"));
  }

  private static RedisCache cacheOf(ConfigurableApplicationContext node) {
    return (RedisCache) node.getBean(CacheManager.class).getCache("stock");
  }
}
