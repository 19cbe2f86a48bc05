package io.github.stampede.internal.inplace;

import static io.github.stampede.internal.inplace.OwnManagers.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.serializer.RedisSerializationContext.SerializationPair;
import org.springframework.data.redis.serializer.StringRedisSerializer;

/** Loads that are slow, on another thread, or beside a write. */
@Tag("redis")
class InPlaceRacesTest {
  private static final Duration HOUR = Duration.ofHours(1);
  private final RedisNode redis = TestRedis.shared();
  @AutoClose private final OwnManagers app = new OwnManagers(redis);

  @ParameterizedTest
  @CsvSource({"FULL, 1m", "FLEET, 1m", "NODE, 1m", "FULL, 400ms", "FLEET, 400ms", "NODE, 400ms"})
  void aLoadIsCachedHoweverLongItTakes(ProtectionLevel level, String loadTimeout) {
    Stock stock =
        app.with("stampede.defaults.lease=300ms", "stampede.defaults.load-timeout=" + loadTimeout)
            .start(factory -> managerAt(level, factory))
            .getBean(Stock.class);

    app.duringALoad(
        () -> stock.find("k"),
        () -> {
          redis.call("SET", app.prefix + "timer", "", "PX", "1500");
          eventually(() -> redis.number("EXISTS", app.prefix + "timer") == 0);
        });

    assertThat(stock.find("k")).isEqualTo("v1");
  }

  @Test
  void aPutThatWaitsForTheCachesOwnLoadRemovesNothing() {
    Cache cache =
        app.start(factory -> new CaffeineCacheManager())
            .getBean(CacheManager.class)
            .getCache("stock");
    FutureTask<Cache.ValueWrapper> put = new FutureTask<>(() -> cache.putIfAbsent("k", "other"));
    Thread putter = new Thread(put);

    app.duringALoad(
        () -> cache.get("k", app.warehouse::load),
        () -> {
          putter.start();
          eventually(() -> putter.getState() == Thread.State.BLOCKED);
        });

    assertThat(put)
        .succeedsWithin(OwnManagers.PATIENCE)
        .extracting(Cache.ValueWrapper::get)
        .isEqualTo("v1");
    assertThat(cache.get("k", String.class)).isEqualTo("v1");
  }

  @Test
  void aClearWinsAgainstTheCachesOwnLoad() {
    Stock stock = app.start(factory -> new CaffeineCacheManager()).getBean(Stock.class);
    app.duringALoad(() -> stock.findInSync("k"), stock::deleteAll);
    assertThat(stock.findInSync("k")).isEqualTo("v2");
  }

  @Test
  void aLoadOnAThreadWithoutTheTenantIsNotStoredForTheTenant() {
    ThreadLocal<String> tenant = ThreadLocal.withInitial(() -> "nobody");
    Cache cache =
        app.start(
                app.configuration(HOUR).computePrefixWith(name -> app.prefix + tenant.get() + ":"))
            .getBean(CacheManager.class)
            .getCache("stock");
    tenant.set("a");

    cache.retrieve("k", () -> CompletableFuture.completedFuture("of " + tenant.get())).join();

    assertThat(cache.get("k", () -> "of " + tenant.get())).isEqualTo("of a");
  }

  @Test
  void aKeySerializerThatAddsTheTenantIsNotBypassed() {
    ThreadLocal<String> tenant = ThreadLocal.withInitial(() -> "");
    Stock stock =
        app.start(
                app.configuration(HOUR)
                    .serializeKeysWith(
                        SerializationPair.fromSerializer(
                            new StringRedisSerializer() {
                              @Override
                              public byte[] serialize(@Nullable String key) {
                                return super.serialize(tenant.get() + key);
                              }
                            })))
            .getBean(Stock.class);

    assertThat(
            Stream.of("", "a", "b", "a")
                .map(
                    who -> {
                      tenant.set(who);
                      return stock.find("k");
                    }))
        .containsExactly("v1", "v2", "v3", "v2");
  }

  @Test
  void aValueSerializerRunsOnItsCallersThread() {
    ThreadLocal<String> secret = new ThreadLocal<>();
    Stock stock =
        app.start(
                app.configuration(HOUR)
                    .serializeValuesWith(
                        SerializationPair.fromSerializer(
                            new StringRedisSerializer() {
                              @Override
                              public byte[] serialize(@Nullable String value) {
                                return super.serialize(secret.get() + value);
                              }

                              @Override
                              public String deserialize(byte @Nullable [] bytes) {
                                return super.deserialize(bytes).substring(secret.get().length());
                              }
                            })))
            .getBean(Stock.class);
    Supplier<String> find =
        () -> {
          secret.set("secret ");
          return stock.find("k");
        };

    assertThat(Herds.run(app, List.of(find))).containsOnly("v1");
    assertThat(find.get()).isEqualTo("v1");
    assertThat(redis.text("GET", app.redisKey("k"))).isEqualTo("secret v1");
  }

  @Test
  void sharedCachesOfOneNamePassNoFailureBetweenTenants() {
    ThreadLocal<Cache> ofTenant = ThreadLocal.withInitial(() -> new ConcurrentMapCache("stock"));
    Stock stock =
        app.with("stampede.in-place.shared=cacheManager")
            .start(
                factory ->
                    new ConcurrentMapCacheManager() {
                      @Override
                      public Cache getCache(String name) {
                        return ofTenant.get();
                      }
                    })
            .getBean(Stock.class);
    app.warehouse.broken = true;

    assertThat(Herds.<Throwable>run(app, List.of(() -> catchThrowable(() -> stock.find("k")))))
        .hasOnlyElementsOfType(IllegalStateException.class);
    assertThat(app.warehouse.loads()).as("a load for each tenant").isEqualTo(5);
  }

  @Test
  void aManagerThatIsNoBeanIsProtectedWhereSpringRunsTheMethod() {
    List<Stock> fleet =
        Stream.generate(
                () ->
                    app.startWith(
                            context ->
                                context.registerBean(
                                    CachingConfigurer.class,
                                    () ->
                                        new CachingConfigurer() {
                                          @Override
                                          public CacheManager cacheManager() {
                                            return managerAt(
                                                ProtectionLevel.FLEET,
                                                context.getBean(RedisConnectionFactory.class));
                                          }
                                        }))
                        .getBean(Stock.class))
            .limit(2)
            .toList();

    assertThat(
            Herds.run(
                app,
                List.of(() -> fleet.get(0).findInSync("a"), () -> fleet.get(1).findInSync("a"))))
        .containsOnly("v1");
    app.duringALoad(() -> fleet.get(0).findInSync("b"), () -> fleet.get(1).delete("b"));
    assertThat(fleet.get(0).findInSync("b")).isEqualTo("v3");
  }

  @Test
  void aValueThatNeverExpiresDoesNotOutliveItsTags() {
    app.start(app.configuration(Duration.ZERO)).getBean(Stock.class).findTagged("k");

    Object metadata = redis.list("KEYS", "s-" + app.prefix + "*:m").get(0);
    long tagsLast = redis.number("PTTL", metadata.toString());
    assertThat(redis.number("PTTL", app.redisKey("k")))
        .isBetween(Duration.ofDays(29).toMillis(), tagsLast);
  }

  private CacheManager managerAt(ProtectionLevel level, RedisConnectionFactory factory) {
    RedisCacheConfiguration configuration = app.configuration(HOUR);
    return level == ProtectionLevel.NODE
        ? new CaffeineCacheManager()
        : RedisCacheManager.builder(factory)
            .cacheDefaults(
                level == ProtectionLevel.FULL
                    ? configuration
                    : configuration.entryTtl((key, value) -> HOUR).enableTimeToIdle())
            .build();
  }
}
