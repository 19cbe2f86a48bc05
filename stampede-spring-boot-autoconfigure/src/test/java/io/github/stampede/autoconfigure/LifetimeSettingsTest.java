package io.github.stampede.autoconfigure;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.springframework.data.redis.cache.RedisCacheConfiguration.defaultCacheConfig;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheManagerCustomizer;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.StampedeWriter;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.testbed.RespConnection;
import io.github.stampede.testbed.TestRedis;
import java.io.Serializable;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.cache.RedisCacheManagerBuilderCustomizer;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** What {@code ttlFrom} and {@code time-to-idle} make of the keys in Redis. */
@Tag("redis")
class LifetimeSettingsTest {
  private final String prefix = UUID.randomUUID() + ":";
  private final RespConnection redis = TestRedis.shared().connect();
  private final ApplicationContextRunner application =
      Contexts.on(TestRedis.shared())
          .withPropertyValues(
              "stampede.key-prefix=" + prefix,
              "stampede.trusted-packages=" + getClass().getPackageName(),
              "stampede.defaults.jitter=0");

  record Token(String text, Instant expiresAt) implements Serializable {
    static Token lasting(Duration life) {
      return new Token(UUID.randomUUID().toString(), Instant.now().plus(life));
    }
  }

  @EnableCaching
  static class Issuer {
    @StampedeCacheable(cacheNames = "tokens", key = "#id", ttlFrom = "#result.expiresAt")
    public Token token(String id, Token issued) {
      return issued;
    }

    @StampedeCacheable(cacheNames = "tokens", key = "#id", ttlFrom = "#result.expiresAt")
    public CompletableFuture<Token> later(String id, Token issued) {
      return CompletableFuture.completedFuture(issued);
    }

    @StampedeCacheable(cacheNames = "tokens", key = "#id", ttlFrom = "#expiry")
    public String any(String id, Object expiry) {
      return id;
    }

    @StampedeBatchCacheable(cacheNames = "tokens", ttlFrom = "#result.expiresAt")
    public Map<Integer, Token> forHours(List<Integer> hours) {
      return hours.stream().collect(Collectors.toMap(h -> h, h -> Token.lasting(ofHours(h))));
    }
  }

  @EnableCaching
  static class Sessions {
    @Cacheable("sessions")
    public String find(String id) {
      return id;
    }
  }

  static class OtherSessions {
    @Cacheable(cacheNames = "sessions", cacheManager = "other")
    public String find(String id) {
      return id;
    }
  }

  @EnableCaching
  static class TwoManagers {
    @Bean
    @Primary
    StampedeCacheManager stampede(RedisConnectionFactory factory) {
      return StampedeCacheManager.builder(factory).build();
    }

    @Bean
    CacheManager other() {
      return new ConcurrentMapCacheManager();
    }
  }

  @AfterEach
  void disconnect() {
    redis.close();
  }

  @Test
  void eachEntryLastsAsLongAsItsValueSaysAndHasNoStaleWindow() {
    application
        .withBean(Issuer.class)
        .withPropertyValues("stampede.defaults.stale-if-error=1d")
        .run(
            context -> {
              Issuer issuer = context.getBean(Issuer.class);
              Token token = issuer.token("a", Token.lasting(ofHours(1)));
              issuer.later("b", Token.lasting(ofHours(2))).join();
              issuer.forHours(List.of(3, 4));
              issuer.any("duration", ofHours(5));
              issuer.any("date", Date.from(Instant.now().plus(ofHours(6))));
              issuer.any("far", Instant.MAX);
              issuer.any("none", null);
              assertThat(issuer.token("null", null)).isNull();

              assertThat(issuer.token("a", null)).isEqualTo(token);
              assertLasts(entry("tokens:a"), ofHours(1));
              assertLasts(entry("tokens:b"), ofHours(2));
              assertLasts(entry("tokens:3"), ofHours(3));
              assertLasts(entry("tokens:4"), ofHours(4));
              assertLasts(entry("tokens:duration"), ofHours(5));
              assertLasts(entry("tokens:date"), ofHours(6));
              assertLasts(entry("tokens:far"), Duration.ofDays(3650));
              assertLasts(entry("tokens:none"), Duration.ofDays(1).plusMinutes(5));
            });
  }

  @Test
  void aMethodServesNeitherAnExpiredResultNorAPutWhoseExpiryItHasNotSeen() {
    application
        .withBean(Issuer.class)
        .run(
            context -> {
              Issuer issuer = context.getBean(Issuer.class);
              Token expired = Token.lasting(ofSeconds(-1));
              Token good = Token.lasting(ofHours(1));

              assertThat(issuer.token("a", expired)).isEqualTo(expired);
              assertThat(issuer.token("a", good)).isEqualTo(good);
              context.getBean(CacheManager.class).getCache("tokens").put("b", expired);
              assertThat(issuer.token("b", good)).isEqualTo(good);
              assertThatIllegalArgumentException()
                  .isThrownBy(() -> issuer.any("c", 3600))
                  .withMessageContainingAll("Issuer.any", "java.lang.Integer", "Duration");
            });
  }

  @Test
  void aFunctionInThePolicyTimesLoadsAndPutsOfItsType() {
    StampedeCacheManagerCustomizer customizer =
        builder ->
            builder
                .cache("tokens", policy -> policy.expiryFrom(Token.class, Token::expiresAt))
                .cache("hours", policy -> policy.ttlFrom(long.class, Duration::ofHours));
    application
        .withBean(Sessions.class)
        .withBean(StampedeCacheManagerCustomizer.class, () -> customizer)
        .run(
            context -> {
              StampedeCacheManager manager = context.getBean(StampedeCacheManager.class);
              StampedeCache tokens = manager.getCache("tokens");
              tokens.get("loaded", Token.class, () -> Token.lasting(ofHours(1)));
              tokens.put("put", Token.lasting(ofHours(2)));
              tokens.put("other", "no token");
              manager.getCache("hours").put("three", 3L);
              tokens.getAll(
                  List.of("batch"), Token.class, ids -> Map.of("batch", Token.lasting(ofHours(4))));

              assertLasts(entry("tokens:batch"), ofHours(4));
              assertLasts(entry("tokens:loaded"), ofHours(1));
              assertLasts(entry("tokens:put"), ofHours(2));
              assertLasts(entry("tokens:other"), ofMinutes(5));
              assertLasts(entry("hours:three"), ofHours(3));
              tokens.put("put", Token.lasting(ofSeconds(-1)));
              assertThat(tokens.get("put")).isNull();
            });
  }

  @Test
  void ttlFromWorksInARedisCacheThatIsProtectedInPlace() {
    application
        .withBean(Issuer.class)
        .withPropertyValues("stampede.layout=spring", "spring.cache.redis.key-prefix=" + prefix)
        .run(
            context -> {
              Issuer issuer = context.getBean(Issuer.class);
              Token token = issuer.token("a", Token.lasting(ofHours(1)));

              assertThat(issuer.token("a", null)).isEqualTo(token);
              assertLasts(prefix + "tokens::a", ofHours(1));
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"time-to-idle=1m", "copies=2"})
  void besideStampedesManagerACacheInPlaceRefusesASettingThatItCannotFollow(String setting) {
    String property = "stampede.caches.sessions." + setting.substring(0, setting.indexOf('='));
    ApplicationContextRunner both =
        application
            .withPropertyValues("stampede.caches.sessions." + setting)
            .withUserConfiguration(TwoManagers.class);

    both.withBean(OtherSessions.class)
        .run(context -> assertThat(context).getFailure().hasStackTraceContaining(property));
    both.withBean("listing", CacheManager.class, () -> new ConcurrentMapCacheManager("sessions"))
        .run(context -> assertThat(context).getFailure().hasStackTraceContaining(property));
    both.withBean(Sessions.class)
        .run(
            context -> {
              CacheManager other = context.getBean("other", CacheManager.class);

              assertThat(context.getBean(Sessions.class).find("a")).isEqualTo("a");
              assertThat(other.getCache("carts")).isNotNull();
              assertThatThrownBy(() -> other.getCache("sessions")).hasMessageContaining(property);
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"time-to-idle=1m", "copies=2"})
  void withoutStampedesManagerSuchADefaultIsRefusedUnlessNothingIsStored(String setting) {
    String property = "stampede.defaults." + setting.substring(0, setting.indexOf('='));
    ApplicationContextRunner asking =
        application.withPropertyValues("stampede.defaults." + setting);

    asking
        .withBean("own", CacheManager.class, ConcurrentMapCacheManager::new)
        .run(context -> assertThat(context).getFailure().hasMessageContaining(property));
    asking
        .withBean("own", CacheManager.class, NoOpCacheManager::new)
        .run(context -> assertThat(context).hasNotFailed());
  }

  @Test
  void aCacheThatCannotFollowTheSettingRefusesStartUpByName() {
    ApplicationContextRunner own =
        application.withBean("own", CacheManager.class, ConcurrentMapCacheManager::new);

    own.withBean(Issuer.class)
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasStackTraceContaining("ttlFrom cannot work in cache 'tokens'"));
    own.withBean(Sessions.class)
        .withPropertyValues("stampede.caches.sessions.time-to-idle=1m")
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasStackTraceContaining("stampede.caches.sessions.time-to-idle")
                    .hasStackTraceContaining("enableTimeToIdle()"));
    application
        .withBean(Issuer.class)
        .withPropertyValues("spring.cache.type=none", "stampede.defaults.time-to-idle=1m")
        .run(context -> assertThat(context).hasNotFailed());
  }

  @Test
  void springsTimeToIdleCarriesOverAndAReadExtendsTheKey() {
    RedisCacheManagerBuilderCustomizer customizer =
        builder ->
            builder.withCacheConfiguration("fixed", defaultCacheConfig().entryTtl(ofHours(1)));
    application
        .withBean(Sessions.class)
        .withBean(RedisCacheManagerBuilderCustomizer.class, () -> customizer)
        .withBean(
            RedisCacheConfiguration.class,
            () -> defaultCacheConfig().entryTtl(ofMinutes(30)).enableTimeToIdle())
        .run(
            context -> {
              Sessions sessions = context.getBean(Sessions.class);
              String key = entry("sessions:a");
              sessions.find("a");
              context.getBean(CacheManager.class).getCache("fixed").put("a", "value");
              assertLasts(key, ofMinutes(30));
              assertLasts(entry("fixed:a"), ofHours(1));

              // The time of the write is outside the checksum, so this makes the entry days old.
              redis.call("BITFIELD", key, "INCRBY", "u48", "8", "-200000000");
              redis.call("EXPIRE", key, "120");
              sessions.find("a");

              await().atMost(ofMinutes(1)).untilAsserted(() -> assertLasts(key, ofMinutes(30)));
              assertThat(
                      CustomizerTest.settings(context.getBean(CacheManager.class), "sessions")
                          .policy()
                          .build()
                          .ttl())
                  .isZero();
            });
  }

  @Test
  void springsTimeToIdleCarriesOverWhenItIsComputedForEachKey() {
    RedisCacheConfiguration hoursByKey =
        defaultCacheConfig()
            .entryTtl((key, value) -> ofHours(Long.parseLong((String) key)))
            .enableTimeToIdle();
    application
        .withBean(Sessions.class)
        .withBean(RedisCacheConfiguration.class, () -> hoursByKey)
        .run(
            context -> {
              Cache cache = context.getBean(CacheManager.class).getCache("sessions");
              String key = entry("sessions:2");
              context.getBean(Sessions.class).find("2");
              cache.put("3", "put");
              assertLasts(key, ofHours(2));
              assertLasts(entry("sessions:3"), ofHours(3));

              redis.call("BITFIELD", key, "INCRBY", "u48", "8", "-200000000");
              redis.call("EXPIRE", key, "120");

              assertThat(cache.get("2", String.class)).isEqualTo("2");
              await().atMost(ofMinutes(1)).untilAsserted(() -> assertLasts(key, ofHours(2)));
            });
  }

  @Test
  void inPlaceALocalCopyIsReadAgainLongBeforeSpringsTimeToIdleEnds() {
    application
        .withBean(Sessions.class)
        .withBean(
            RedisCacheConfiguration.class,
            () ->
                defaultCacheConfig()
                    .prefixCacheNameWith(prefix)
                    .entryTtl(ofMinutes(10))
                    .enableTimeToIdle())
        .withPropertyValues(
            "stampede.layout=spring",
            "stampede.defaults.local.enabled=true",
            "stampede.defaults.local.ttl=1h")
        .run(
            context -> {
              Cache cache = context.getBean(CacheManager.class).getCache("sessions");

              assertThat(ProtectedCache.of(cache).parts().cacheState().policy().local().ttl())
                  .isEqualTo(ofSeconds(30));
            });
  }

  @Test
  void theThreeCallsReachOnlyTheCallersTenant() {
    AtomicReference<String> tenant = new AtomicReference<>("a");
    application
        .withBean(Issuer.class)
        .withBean(StampedeTenantResolver.class, () -> tenant::get)
        .withPropertyValues("stampede.defaults.stale-if-error=1h")
        .run(
            context -> {
              Issuer issuer = context.getBean(Issuer.class);
              StampedeCache cache = context.getBean(StampedeCacheManager.class).getCache("tokens");
              Token first = issuer.token("key", Token.lasting(ofHours(1)));
              Token second = Token.lasting(ofHours(1));

              tenant.set("b");
              issuer.token("key", first);
              assertThat(cache.evictIfEqual("key", first)).isTrue();
              cache.refresh(() -> issuer.token("key", second));
              assertThat(issuer.token("key", null)).isEqualTo(second);
              cache.expire("key");
              assertThat(cache.get("key")).isNull();

              tenant.set("a");
              assertThat(issuer.token("key", null)).isEqualTo(first);
            });
  }

  @Test
  void aPutThatIsStillToBeWrittenSurvivesTheThreeCallsAndIsNotStoredWithoutItsExpiry() {
    application
        .withBean(Issuer.class)
        .withConfiguration(AutoConfigurations.of(StampedeWriteBehindAutoConfiguration.class))
        .withBean(
            StampedeWriter.class,
            () ->
                StampedeWriter.of(
                    "tokens",
                    String.class,
                    Token.class,
                    changes -> {
                      throw new IllegalStateException("database down");
                    }))
        .withPropertyValues("stampede.defaults.stale-if-error=1h")
        .run(
            context -> {
              Issuer issuer = context.getBean(Issuer.class);
              StampedeCache cache = context.getBean(StampedeCacheManager.class).getCache("tokens");
              Token pending = Token.lasting(ofHours(1));
              cache.put("key", pending);

              assertThat(issuer.token("key", null)).isEqualTo(pending);
              assertThat(redis.call("EXISTS", entry("tokens:key"))).isEqualTo(0L);
              assertThat(cache.refresh("key", Token.class, () -> null)).isEqualTo(pending);
              cache.expire("key");
              cache.evictIfEqual("key", pending);
              assertThat(cache.get("key", Token.class, () -> null)).isEqualTo(pending);
            });
  }

  private String entry(String name) {
    return prefix + "{" + name + "}";
  }

  private void assertLasts(String key, Duration life) {
    assertThat(Duration.ofMillis((Long) redis.call("PTTL", key)))
        .as(key)
        .isBetween(life.minusMinutes(1), life);
  }
}
