package io.github.stampede.internal.tenant;

import static io.github.stampede.internal.tenant.Tenant.as;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.springframework.data.redis.cache.RedisCacheConfiguration.defaultCacheConfig;

import io.github.stampede.StampedeCache;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.cache.RedisCacheManagerBuilderCustomizer;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.data.redis.cache.CacheKeyPrefix;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.core.StringRedisTemplate;

/** The computed prefixes and TTL functions of an application's {@link RedisCacheConfiguration}. */
@Tag("redis")
class RedisCacheFunctionsTest {
  private static final CacheKeyPrefix TENANT_OR_PUBLIC =
      name -> Objects.requireNonNullElse(Tenant.current(), "public") + ":" + name + "::";

  private final ApplicationContextRunner app = Contexts.on(TestRedis.shared()).withBean(Rows.class);

  @Test
  void eachComputedPrefixHasItsOwnRows() {
    List<CacheKeyPrefix> prefixes =
        List.of(
            TENANT_OR_PUBLIC,
            name -> Tenant.current() + ":" + name,
            name -> Objects.requireNonNull(Tenant.current()) + name,
            name -> name.equals("rows") ? TENANT_OR_PUBLIC.compute(name) : name);
    for (CacheKeyPrefix prefix : prefixes) {
      with(defaultCacheConfig().computePrefixWith(prefix)).run(this::assertApart);
    }
  }

  @Test
  void aPrefixThatACustomizerGivesOneCacheKeepsItsRowsApart() {
    RedisCacheManagerBuilderCustomizer customizer =
        builder ->
            builder.withCacheConfiguration(
                "rows", defaultCacheConfig().computePrefixWith(TENANT_OR_PUBLIC));
    app.withBean(RedisCacheManagerBuilderCustomizer.class, () -> customizer).run(this::assertApart);
  }

  @Test
  void aPrefixThatNeverVariesKeepsTheTextOfItsKeys() {
    with(defaultCacheConfig().computePrefixWith(name -> name.toUpperCase(Locale.ROOT)))
        .run(
            context -> {
              as("a", () -> context.getBean(Rows.class).find(1));
              assertThat(entries(context)).containsExactly(prefix(context) + "{rows:1}");
            });
  }

  @Test
  void aTenantsWritesAlsoEvictTheEntryThatOlderNodesShare() {
    with(defaultCacheConfig().computePrefixWith(TENANT_OR_PUBLIC))
        .run(
            context -> {
              Rows rows = context.getBean(Rows.class);
              Cache cache = context.getBean(CacheManager.class).getCache("rows");
              as("b", () -> rows.find(1));
              List<Runnable> writes =
                  List.of(
                      () -> cache.evict(1),
                      () -> cache.evictIfPresent(1),
                      () -> cache.put(1, "new"),
                      () -> ((StampedeCache) cache).refresh(1, String.class, () -> "new"),
                      () -> ((StampedeCache) cache).refresh(() -> rows.find(1)),
                      cache::clear,
                      cache::invalidate);
              for (Runnable write : writes) {
                rows.find(1);
                assertThat(entries(context)).contains(prefix(context) + "{rows:1}");
                Tenant.run("a", write);
                assertThat(entries(context)).doesNotContain(prefix(context) + "{rows:1}");
              }
              assertThat(as("b", () -> rows.find(1))).isEqualTo("b#1");
            });
  }

  @Test
  void aTtlFunctionIsGivenTheUsersKeyForLoadsBatchesAndPuts() {
    with(defaultCacheConfig().entryTtl((key, value) -> Duration.ofHours((Integer) key)))
        .run(
            context -> {
              context.getBean(Rows.class).find(1);
              context.getBean(Rows.class).findAll(List.of(2, 3));
              context.getBean(Rows.class).findLater(4).join();
              Cache cache = context.getBean(CacheManager.class).getCache("rows");
              cache.put(5, "put");
              cache.putIfAbsent(6, "put");
              for (int hours = 1; hours <= 6; hours++) {
                assertThat(minutesLeft(context, hours)).isBetween(hours * 52L, hours * 60L + 1);
              }
            });
  }

  @Test
  void aValueIsLoadedAgainOnceTheFunctionsTtlHasPassed() {
    with(defaultCacheConfig().entryTtl((key, value) -> Duration.ofSeconds((Integer) key)))
        .withPropertyValues(
            "stampede.defaults.beta=0",
            "stampede.defaults.local.enabled=true",
            "stampede.defaults.stale-if-error=1h")
        .run(
            context -> {
              Rows rows = context.getBean(Rows.class);
              String lasting = rows.find(3600);
              String brief = rows.find(1);

              await().atMost(Duration.ofSeconds(30)).until(() -> !rows.find(1).equals(brief));

              assertThat(rows.find(3600)).isEqualTo(lasting);
            });
  }

  @Test
  void aTtlPropertyCapsWhatTheFunctionGives() {
    with(defaultCacheConfig().entryTtl((key, value) -> Duration.ofHours((Integer) key)))
        .withPropertyValues("stampede.caches.rows.ttl=2h")
        .run(
            context -> {
              context.getBean(Rows.class).findAll(List.of(1, 9));
              assertThat(minutesLeft(context, 1)).isBetween(52L, 61L);
              assertThat(minutesLeft(context, 9)).isBetween(104L, 121L);
            });
  }

  private ApplicationContextRunner with(RedisCacheConfiguration configuration) {
    return Contexts.on(TestRedis.shared())
        .withBean(Rows.class)
        .withBean(RedisCacheConfiguration.class, () -> configuration);
  }

  private void assertApart(ApplicationContext context) {
    Rows rows = context.getBean(Rows.class);
    assertThat(List.of("a", "b", "a", "b").stream().map(each -> as(each, () -> rows.find(1))))
        .containsExactly("a#1", "b#1", "a#1", "b#1");
  }

  private static long minutesLeft(ApplicationContext context, int id) {
    return context
        .getBean(StringRedisTemplate.class)
        .getExpire(prefix(context) + "{rows:" + id + "}", TimeUnit.MINUTES);
  }

  private static Set<String> entries(ApplicationContext context) {
    return context.getBean(StringRedisTemplate.class).keys(prefix(context) + "*}");
  }

  private static String prefix(ApplicationContext context) {
    return context.getEnvironment().getRequiredProperty("stampede.key-prefix");
  }
}
