package io.github.stampede.internal.inplace;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.redis.RedissonFactory;
import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.redisson.Redisson;
import org.redisson.api.RedissonClient;
import org.redisson.spring.cache.RedissonSpringCacheManager;
import org.redisson.spring.data.connection.RedissonConnectionFactory;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;

/**
 * An application whose only client is Redisson, with the beans that Redisson's starter gives it.
 */
@Tag("redis")
class RedissonInPlaceTest {

  @AutoClose private static RedisProcess server;
  @AutoClose private static RedisCluster cluster;

  @AutoClose private final OwnManagers app = new OwnManagers();

  @BeforeAll
  static void startServers() {
    server = RedisProcess.start();
    cluster = RedisCluster.start(3, 0, "--cluster-node-timeout", "60000");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRedisCacheManagerIsProtectedInFull(boolean onCluster) {
    List<ConfigurableApplicationContext> fleet =
        twoNodes(
            onCluster,
            node ->
                RedisCacheManager.builder(node.getBean(RedisConnectionFactory.class))
                    .cacheDefaults(app.configuration(Duration.ofHours(1)))
                    .build());

    assertThatItIsProtected(fleet, ProtectionLevel.FULL);

    String key = app.redisKey("k");
    assertThat((onCluster ? cluster.primaryOf(key) : server).text("GET", key)).isEqualTo("v4");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void redissonsOwnManagerIsProtectedAcrossTheFleet(boolean onCluster) {
    List<ConfigurableApplicationContext> fleet =
        twoNodes(
            onCluster, node -> new RedissonSpringCacheManager(node.getBean(RedissonClient.class)));

    assertThatItIsProtected(fleet, ProtectionLevel.FLEET);
  }

  private void assertThatItIsProtected(
      List<ConfigurableApplicationContext> fleet, ProtectionLevel level) {
    Stock reader = fleet.get(0).getBean(Stock.class);
    Stock writer = fleet.get(1).getBean(Stock.class);

    assertThat(app.herd(fleet, 10, stock -> stock.find("herd"))).containsOnly("v1");
    assertThat(app.warehouse.loads()).isOne();

    app.duringALoad(() -> reader.find("k"), () -> writer.delete("k"));
    app.duringALoad(() -> reader.find("k"), writer::deleteAll);
    assertThat(reader.find("k")).isEqualTo("v4");
    assertThat(writer.find("k")).isEqualTo("v4");
    assertThat(fleet.get(0).getBean(InPlaceCaches.class).describe())
        .extracting(CacheProtection::level)
        .containsExactly(level);
  }

  private List<ConfigurableApplicationContext> twoNodes(
      boolean onCluster, Function<ConfigurableApplicationContext, CacheManager> manager) {
    RedisConfiguration redis =
        onCluster
            ? new RedisClusterConfiguration(cluster.addresses())
            : new RedisStandaloneConfiguration(server.host(), server.port());
    Consumer<AnnotationConfigApplicationContext> beans =
        node -> {
          node.registerBean(
              "redisson",
              RedissonClient.class,
              () -> Redisson.create(RedissonFactory.config(redis)),
              bean -> bean.setDestroyMethodName("shutdown"));
          node.registerBean(
              RedissonConnectionFactory.class,
              () -> new RedissonConnectionFactory(node.getBean(RedissonClient.class)),
              bean -> bean.setDependsOn("redisson"));
          node.registerBean("cacheManager", CacheManager.class, () -> manager.apply(node));
        };
    return List.of(app.startWith(beans), app.startWith(beans));
  }
}
