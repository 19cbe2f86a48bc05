package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.autoconfigure.StampedeAutoConfiguration;
import io.github.stampede.internal.store.ClearTag;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.Limit;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.Service;
import io.github.stampede.testbed.ServiceProxy;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.Lifecycle;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.dao.InvalidDataAccessResourceUsageException;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** A clear holds on every node, or it fails and names the remedy. */
@Tag("redis")
class ClearOnServicesTest {
  private static final List<Integer> KEYS = IntStream.range(0, 20).boxed().toList();

  @AutoClose private static RedisProcess server;

  private final String prefix = UUID.randomUUID() + ":";
  private final List<AnnotationConfigApplicationContext> contexts = new ArrayList<>();
  private ServiceProxy proxy;

  @BeforeAll
  static void startServer() {
    server = RedisProcess.start();
  }

  @AfterEach
  void stop() {
    contexts.forEach(AnnotationConfigApplicationContext::close);
    proxy.close();
  }

  @ParameterizedTest
  @CsvSource({
    "JEDIS, ELASTICACHE_SERVERLESS",
    "JEDIS, REDIS_CLOUD_ACTIVE_ACTIVE",
    "LETTUCE, CLUSTER_BEHIND_ONE_ADDRESS"
  })
  void aSweepRemovesTheEntriesOfEveryShard(Client client, Service service) {
    proxy = ServiceProxy.imitating(service, server);

    assertClearHolds(node(client), node(client));

    assertThat(server.list("KEYS", prefix + "{products:*}")).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "JEDIS"})
  void whereScanIsRefusedTheClearIsInstant(Client client) {
    proxy = ServiceProxy.start(server, Limit.NO_SCAN, Limit.ONE_SHARD_SCAN_IN_SCRIPTS);

    assertClearHolds(node(client), node(client));
  }

  @Test
  void aScanOfOneShardFailsTheClearAndItsRemedyWorks() {
    proxy = ServiceProxy.imitating(Service.REDIS_CLOUD_SHARDED, server);

    assertThatThrownBy(node(Client.REDISSON)::clear)
        .isInstanceOf(InvalidDataAccessResourceUsageException.class)
        .hasMessageContainingAll("every shard", "stampede.defaults.clear=instant");

    contexts.remove(0).close();
    String remedy = "stampede.defaults.clear=instant";
    assertClearHolds(node(Client.REDISSON, remedy), node(Client.LETTUCE, remedy));
  }

  @Test
  void aCacheInPlaceCannotBeClearedWithoutScan() {
    proxy = ServiceProxy.start(server, Limit.NO_SCAN);
    Cache cache = node(Client.LETTUCE, "stampede.layout=spring", "stampede.defaults.clear=instant");

    assertThatThrownBy(cache::clear)
        .isInstanceOf(InvalidDataAccessResourceUsageException.class)
        .hasMessageContainingAll("unknown command 'SCAN'", "Allow that");
  }

  @Test
  void aScanThatIsForbiddenLaterFailsTheClearAndShowsInHealth() {
    try (RedisProcess own = RedisProcess.start();
        Nodes nodes = new Nodes();
        Logged logged = new Logged()) {
      proxy = ServiceProxy.start(own);
      Store store = nodes.join(Client.LETTUCE, proxy, Nodes.PATIENT).store();
      assertThat(store.needsClearTags("products").join()).isFalse();
      own.call("ACL", "SETUSER", "default", "-scan");

      assertThatThrownBy(store.clear("products")::join).hasMessageContaining("clear=instant");
      long scans = proxy.commandCount("scan");
      assertThatThrownBy(store.clear("products")::join).hasMessageContaining("clear=instant");

      assertThat(proxy.commandCount("scan")).isEqualTo(scans);
      assertThat(store.problems()).singleElement().asString().contains("NOPERM", "clear=instant");
      assertThat(logged.about("clear=instant")).hasSize(1);
    }
  }

  @Test
  void allTagsCannotBeEvictedWithoutScanButClearsGoOn() {
    proxy = ServiceProxy.start(server, Limit.NO_SCAN);
    try (Nodes nodes = new Nodes()) {
      Store store = nodes.join(Client.LETTUCE, proxy, Nodes.PATIENT).store();
      store.touchTag(ClearTag.of("products"), StoreNode.MINUTE).join();

      assertThatThrownBy(store.evictAllTags()::join)
          .hasMessageContaining("Clear the caches that use tags");

      assertThat(store.clear("products").join()).isTrue();
      assertThat(store.problems()).hasSize(1);
    }
  }

  @Test
  void theMemoryPolicyIsReadOutsideAScript() {
    try (RedisProcess limited = RedisProcess.start();
        Logged logged = new Logged()) {
      limited.call("CONFIG", "SET", "maxmemory", "100mb");
      limited.call("CONFIG", "SET", "maxmemory-policy", "noeviction");
      proxy = ServiceProxy.imitating(Service.REDIS_CLOUD_SHARDED, limited);

      node(Client.JEDIS).get("any");

      StoreNode.eventually(
          "the warning",
          () -> logged.about(proxy.address()).toString().contains("maxmemory-policy noeviction"));
    }
  }

  private static void assertClearHolds(Cache one, Cache other) {
    KEYS.forEach(key -> one.get(key, () -> "loaded"));
    other.put("put", "value");
    assertThat(KEYS).allMatch(key -> other.get(key) != null);
    assertThat(one.get("put")).isNotNull();

    one.clear();

    assertThat(KEYS).allMatch(key -> other.get(key) == null);
    assertThat(other.get("put")).isNull();
  }

  private Cache node(Client client, String... properties) {
    AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    contexts.add(context);
    TestPropertyValues.of("stampede.key-prefix=" + prefix, "stampede.redis.timeout=30s")
        .and(properties)
        .applyTo(context);
    RedisConnectionFactory factory = client.factory(Client.standalone(proxy));
    ((Lifecycle) factory).start();
    context.registerBean(RedisConnectionFactory.class, () -> factory);
    context.register(Application.class);
    context.refresh();
    return context.getBean(CacheManager.class).getCache("products");
  }

  @EnableCaching
  @ImportAutoConfiguration({StampedeAutoConfiguration.class, CacheAutoConfiguration.class})
  static class Application {}
}
