package io.github.stampede.internal.inplace;

import static io.github.stampede.internal.inplace.OwnManagers.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.data.redis.cache.RedisCache;
import org.springframework.data.redis.cache.RedisCacheManager;

@Tag("redis")
class RedisCacheInPlaceTest {
  private static final Duration HOUR = Duration.ofHours(1);

  private final RedisNode redis = TestRedis.shared();
  @AutoClose private final OwnManagers app = new OwnManagers(redis);

  @Test
  void aHerdOnTwoNodesLoadsOnceIntoTheApplicationsKeyAndBytes() {
    List<ConfigurableApplicationContext> fleet =
        List.of(app.start(app.configuration(HOUR)), app.start(app.configuration(HOUR)));

    assertThat(app.herd(fleet, 20, stock -> stock.find("tea"))).hasSize(40).containsOnly("v1");

    assertThat(app.warehouse.loads()).isOne();
    assertThat(redis.list("KEYS", app.prefix + "*")).containsExactly(app.redisKey("tea"));
    assertThat(redis.text("GET", app.redisKey("tea"))).isEqualTo("v1");
    assertThat(redis.number("TTL", app.redisKey("tea"))).isBetween(3000L, 3600L);
  }

  @Test
  void everyStyleOfReadSharesEntriesWithANodeThatHasNoStarter() {
    Stock fresh = app.start(app.configuration(HOUR)).getBean(Stock.class);
    Stock old =
        app.with("stampede.enabled=false").start(app.configuration(HOUR)).getBean(Stock.class);

    assertThat(
            List.of(
                old.find("a"), fresh.find("a"), fresh.findInSync("a"), fresh.findLater("a").join()))
        .containsOnly("v1");
    assertThat(fresh.findAll(List.of("a", "b"))).isEqualTo(Map.of("a", "v1", "b", "v2"));
    assertThat(List.of(old.find("b"), fresh.findLater("c").join(), old.find("c")))
        .containsExactly("v2", "v3", "v3");
    assertThat(
            Arrays.asList(
                fresh.findNothing("d"),
                old.findNothing("d"),
                old.findNothing("e"),
                fresh.findNothing("e")))
        .containsOnlyNulls();
    assertThat(app.warehouse.loads()).isEqualTo(5);
    assertThat(redis.number("TTL", app.redisKey("d"))).isGreaterThan(3000);

    old.save("a", "saved");
    assertThat(fresh.find("a")).isEqualTo("saved");
    old.delete("a");
    assertThat(fresh.find("a")).isEqualTo("v6");
    old.deleteAll();
    assertThat(fresh.find("a")).isEqualTo("v7");
    fresh.deleteAll();
    assertThat(old.find("a")).isEqualTo("v8");
  }

  @Test
  void aWriteOnAnyPathWinsAgainstALoadOnAnotherNode() {
    Stock reader = app.start(app.configuration(HOUR)).getBean(Stock.class);
    ConfigurableApplicationContext node = app.start(app.configuration(HOUR));
    Stock writer = node.getBean(Stock.class);
    Cache injected = node.getBean(RedisCacheManager.class).getCache("stock");

    for (Runnable eviction :
        List.<Runnable>of(
            () -> writer.delete("k"),
            writer::deleteAll,
            () -> injected.evict("k"),
            injected::invalidate)) {
      app.duringALoad(() -> reader.find("k"), eviction);
      assertThat(redis.number("EXISTS", app.redisKey("k"))).isZero();
    }
    app.duringALoad(() -> reader.find("k"), () -> injected.put("k", "put"));
    assertThat(reader.find("k")).isEqualTo("put");
    app.duringALoad(() -> reader.find("j"), () -> redis.call("SET", app.redisKey("j"), "set"));
    assertThat(reader.find("j")).isEqualTo("set");
  }

  @Test
  void aHotKeyIsRefreshedEarlyAndAPlainDeleteWinsAgainstThat() {
    Stock stock =
        app.with("stampede.defaults.beta=1000000")
            .start(app.configuration(Duration.ofSeconds(4)))
            .getBean(Stock.class);
    stock.find("k");

    app.duringALoad(
        () -> {
          eventually(() -> !stock.find("k").equals("v1"));
          return "";
        },
        () ->
            assertThat(redis.number("DEL", app.redisKey("k")))
                .as("the value, still there in the refresh")
                .isOne());

    assertThat(stock.find("k")).isEqualTo("v3");
  }

  @Test
  void loadsAreJitteredAndPutsKeepTheirWholeTtl() {
    Stock stock =
        app.with("stampede.defaults.jitter=0.9")
            .start(app.configuration(HOUR))
            .getBean(Stock.class);
    List<String> ids = IntStream.range(0, 30).mapToObj(Integer::toString).toList();

    ids.forEach(stock::find);
    assertThat(ids.stream().map(id -> redis.number("TTL", app.redisKey(id))))
        .anyMatch(ttl -> ttl < 3000)
        .allMatch(ttl -> ttl > 0 && ttl <= 3600);
    ids.forEach(id -> stock.save(id, "saved"));
    assertThat(ids.stream().map(id -> redis.number("TTL", app.redisKey(id))))
        .allMatch(ttl -> ttl > 3500);
  }

  @Test
  void aTtlOfNoneOrFromAFunctionIsKept() {
    app.with("stampede.defaults.ttl=5s");
    app.start(app.configuration(Duration.ZERO)).getBean(Stock.class).find("zero");
    app.start(app.configuration(Duration.ofSeconds(-1)))
        .getBean(Stock.class)
        .findNothing("negative");
    app.start(
            app.configuration(HOUR)
                .entryTtl((key, value) -> Duration.ofDays(key.toString().length())))
        .getBean(Stock.class)
        .find("ab");

    assertThat(redis.number("TTL", app.redisKey("zero"))).isEqualTo(-1);
    assertThat(redis.number("TTL", app.redisKey("negative"))).isEqualTo(-1);
    assertThat(redis.number("TTL", app.redisKey("ab"))).isBetween(86_400L, 2 * 86_400L);
    assertThat(redis.list("KEYS", "s-" + app.prefix + "*:m")).hasSize(1);
  }

  @Test
  void eachReadExtendsATimeToIdle() {
    Stock stock = app.start(app.configuration(HOUR).enableTimeToIdle()).getBean(Stock.class);
    stock.find("k");
    redis.call("EXPIRE", app.redisKey("k"), "100");

    assertThat(stock.find("k")).isEqualTo("v1");
    assertThat(redis.number("TTL", app.redisKey("k"))).isGreaterThan(3500);
  }

  @Test
  void aStaleWindowOutlivesTheKeyButNotAnEviction() {
    Stock stock =
        app.with("stampede.caches.stock.stale-if-error=1h")
            .start(app.configuration(Duration.ofMillis(50)))
            .getBean(Stock.class);
    stock.find("a");
    stock.save("b", "saved");
    eventually(() -> redis.list("KEYS", app.prefix + "*").isEmpty());
    app.warehouse.broken = true;

    assertThat(List.of(stock.find("a"), stock.find("b"))).containsExactly("v1", "saved");
    stock.delete("a");
    assertThatIllegalStateException().isThrownBy(() -> stock.find("a"));
    stock.deleteAll();
    assertThatIllegalStateException().isThrownBy(() -> stock.find("b"));
  }

  @Test
  void aPlainDeleteOfAFreshValueIsNotUndoneByItsStaleCopy() {
    Stock stock =
        app.with("stampede.caches.stock.stale-while-revalidate=1h")
            .start(app.configuration(HOUR))
            .getBean(Stock.class);
    stock.find("k");
    redis.call("DEL", app.redisKey("k"));

    assertThat(stock.find("k")).isEqualTo("v2");
  }

  @Test
  void aTagEvictsOnlyTheEntriesThatCarryIt() {
    Stock stock = app.start(app.configuration(HOUR)).getBean(Stock.class);
    assertThat(List.of(stock.findTagged("a"), stock.find("b"), stock.findTagged("a")))
        .containsExactly("v1", "v2", "v1");

    stock.deleteTagged();

    assertThat(List.of(stock.findTagged("a"), stock.find("b"))).containsExactly("v3", "v2");
  }

  @Test
  void aLocalCopyEndsWithTheKeyAndWithAnotherNodesEviction() {
    app.with("stampede.caches.stock.local.enabled=true");
    Stock reader = app.start(app.configuration(HOUR)).getBean(Stock.class);
    Stock writer = app.start(app.configuration(HOUR)).getBean(Stock.class);
    eventually(
        () -> {
          redis.call("SET", app.redisKey("k"), "kept");
          reader.find("k");
          redis.call("SET", app.redisKey("k"), "unseen");
          return reader.find("k").equals("kept");
        });
    writer.delete("k");
    eventually(() -> reader.find("k").equals("v1"));

    redis.call("SET", app.redisKey("short"), "old", "PX", "200");
    reader.find("short");
    eventually(() -> redis.number("EXISTS", app.redisKey("short")) == 0);
    assertThat(reader.find("short")).startsWith("v");
  }

  @Test
  void theManagerAndItsCachesKeepTheirClassesAndStatistics() {
    ConfigurableApplicationContext node =
        app.start(
            factory ->
                RedisCacheManager.builder(factory)
                    .cacheDefaults(app.configuration(HOUR))
                    .enableStatistics()
                    .build());
    RedisCacheManager manager = node.getBean(RedisCacheManager.class);
    RedisCache cache = (RedisCache) manager.getCache("stock");
    node.getBean(Stock.class).find("~secret:a");
    cache.put("b", "put");

    assertThat(cache.get("~secret:a", String.class)).isEqualTo("v1");
    assertThat(cache.putIfAbsent("b", "other").get()).isEqualTo("put");
    assertThat(cache).isSameAs(manager.getCache("stock")).isEqualTo(cache);
    assertThat(cache.isAllowNullValues()).isTrue();
    assertThat(cache.getStatistics())
        .extracting("gets", "hits", "misses", "puts")
        .containsExactly(2L, 1L, 1L, 2L);
    cache.evict("~secret:a");
    assertThat(redis.list("KEYS", app.prefix + "*")).containsExactly(app.redisKey("b"));
    cache.clear("b*");
    assertThat(cache.get("b")).isNull();
  }

  @Test
  void aPrefixThatHoldsTheTenantKeepsLoadsAndClearsApart() {
    ThreadLocal<String> tenant = new ThreadLocal<>();
    Stock stock =
        app.start(
                app.configuration(HOUR)
                    .computePrefixWith(name -> app.prefix + tenant.get() + ":" + name + ":"))
            .getBean(Stock.class);
    Function<String, String> find =
        who -> {
          tenant.set(who);
          return stock.find("k");
        };

    app.duringALoad(() -> find.apply("a"), () -> assertThat(find.apply("b")).isEqualTo("v2"));
    stock.deleteAll();

    assertThat(List.of(find.apply("a"), find.apply("b"))).containsExactly("v1", "v3");
  }

  @Test
  void bootsOwnManagerIsProtectedUnderSpringsLayout() {
    ConfigurableApplicationContext node =
        app.with("stampede.layout=spring", "spring.cache.redis.key-prefix=" + app.prefix)
            .startWith(context -> {});

    assertThat(app.herd(List.of(node), 10, stock -> stock.find("k"))).containsOnly("v1");
    assertThat(node.getBean(CacheManager.class)).isInstanceOf(RedisCacheManager.class);
    assertThat(redis.number("EXISTS", app.redisKey("k"))).isOne();
  }

  @ParameterizedTest
  @ValueSource(strings = {"-@scripting ~*", "~shop:*"})
  void aRedisThatRefusesStampedeStillCaches(String rules) {
    try (RedisProcess rented = RedisProcess.start();
        OwnManagers limited = new OwnManagers(rented)) {
      rented.call(("ACL SETUSER shop on >secret +@all &* " + rules).split(" ", -1));
      ConfigurableApplicationContext node =
          limited
              .with("spring.data.redis.username=shop", "spring.data.redis.password=secret")
              .start(limited.configuration(HOUR).prefixCacheNameWith("shop:"));
      Stock stock = node.getBean(Stock.class);

      assertThat(List.of(stock.find("k"), stock.find("k"), rented.text("GET", "shop:stock::k")))
          .containsOnly("v1");
      stock.delete("k");
      assertThat(stock.find("k")).isEqualTo("v2");
      assertThat(node.getBean(InPlaceCaches.class).describe())
          .singleElement()
          .extracting(CacheProtection::level)
          .isEqualTo(ProtectionLevel.NONE);

      rented.call("ACL", "SETUSER", "shop", "+@all", "~*");
      eventually(
          () ->
              node.getBean(InPlaceCaches.class).describe().get(0).level() == ProtectionLevel.FULL);
    }
  }

  @Test
  void callsAreAnsweredWhileRedisIsDownAndEvictionsArriveAfterwards() {
    try (TcpProxy link = TcpProxy.start(redis);
        OwnManagers cutOff =
            new OwnManagers(
                "spring.data.redis.host=" + link.host(), "spring.data.redis.port=" + link.port())) {
      Stock stock =
          cutOff
              .with("stampede.redis.timeout=2s")
              .start(cutOff.configuration(HOUR))
              .getBean(Stock.class);
      eventually(
          () -> stock.find("k") != null && redis.number("EXISTS", cutOff.redisKey("k")) == 1);
      String before = stock.find("k");
      link.refuseConnections();
      link.dropConnections();

      stock.delete("k");
      assertThat(stock.find("k")).isNotEqualTo(before);

      link.acceptConnections();
      eventually(() -> redis.number("EXISTS", cutOff.redisKey("k")) == 0);
    }
  }

  @Test
  void theStatisticsCountEveryKeyOfABatchWhileRedisIsDown() {
    try (TcpProxy link = TcpProxy.start(redis);
        OwnManagers cutOff =
            new OwnManagers(
                "spring.data.redis.host=" + link.host(), "spring.data.redis.port=" + link.port())) {
      ConfigurableApplicationContext node =
          cutOff.start(
              factory ->
                  RedisCacheManager.builder(factory)
                      .cacheDefaults(cutOff.configuration(HOUR))
                      .enableStatistics()
                      .build());
      RedisCache cache = (RedisCache) node.getBean(RedisCacheManager.class).getCache("stock");
      link.refuseConnections();
      link.dropConnections();

      node.getBean(Stock.class).findAll(List.of("a", "b", "c"));

      assertThat(cache.getStatistics()).extracting("gets", "misses").containsExactly(3L, 3L);
    }
  }
}
