package io.github.stampede.internal.inplace;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.testbed.RedisCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.data.redis.cache.RedisCacheConfiguration;

/** Keys whose braces decide their slot, which Stampede's keys beside them must share. */
@Tag("redis")
class ClusterKeysTest {
  private static final List<Object> KEYS =
      List.of("plain", "a{b}c", "{}x", "x}", "{x", "}{", "{{x}}", "{x}{y}", "", Map.of("a", 1));
  private static RedisCluster cluster;

  @BeforeAll
  static void startCluster() {
    cluster = RedisCluster.start(3, 0, "--cluster-node-timeout", "60000");
  }

  @AfterAll
  static void stopCluster() {
    cluster.close();
  }

  @ParameterizedTest
  @CsvSource({"lettuce, ''", "jedis, ''", "lettuce, {shop}", "jedis, {"})
  void eachKeyLoadsOnceAndLosesToAnEviction(String client, String tag) {
    try (OwnManagers app =
        new OwnManagers(
            "spring.data.redis.cluster.nodes=" + String.join(",", cluster.addresses()),
            "spring.data.redis.client-type=" + client)) {
      RedisCacheConfiguration configuration =
          app.configuration(Duration.ofHours(1)).prefixCacheNameWith(app.prefix + tag);
      Cache reader = app.start(configuration).getBean(CacheManager.class).getCache("stock");
      Cache writer = app.start(configuration).getBean(CacheManager.class).getCache("stock");
      Cache old =
          app.with("stampede.enabled=false")
              .start(configuration)
              .getBean(CacheManager.class)
              .getCache("stock");

      for (Object key : KEYS) {
        Supplier<String> read = () -> reader.get(key, app.warehouse::load);
        app.duringALoad(read, () -> writer.evict(key));
        assertThat(old.get(key)).as("%s, evicted", key).isNull();
        app.duringALoad(read, writer::clear);
        assertThat(old.get(key)).as("%s, cleared", key).isNull();
        String next = "v" + (app.warehouse.loads() + 1);
        assertThat(Herds.run(app, List.of(read, () -> writer.get(key, app.warehouse::load))))
            .containsOnly(next);
        assertThat(old.get(key, String.class)).as("%s, loaded", key).isEqualTo(next);
      }

      KEYS.forEach(key -> writer.put(key, "put"));
      assertThat(KEYS).allMatch(key -> "put".equals(old.get(key, String.class)));
      reader.clear();
      assertThat(cluster.primaries())
          .allSatisfy(
              primary -> {
                assertThat(primary.list("KEYS", app.prefix + "*")).isEmpty();
                assertThat(primary.list("KEYS", "s-" + app.prefix + "*:[ms]")).isEmpty();
              });
    }
  }
}
