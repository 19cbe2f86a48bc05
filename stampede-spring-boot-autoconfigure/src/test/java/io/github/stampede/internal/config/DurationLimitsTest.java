package io.github.stampede.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheManagerBuilder;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.StampedePolicy;
import io.github.stampede.StampedeWarmer;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.autoconfigure.StampedeManyKeysAutoConfiguration;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TestRedis;
import java.lang.reflect.Method;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.util.ReflectionUtils;

/** Wherever a duration is given, it either works or is refused by name. */
class DurationLimitsTest {
  private static final Duration SHORTEST = Duration.ofMillis(1);
  private static final Duration PATIENCE = Duration.ofMinutes(1);
  private static final List<String> ATTRIBUTES =
      List.of("ttl", "staleWhileRevalidate", "staleIfError");

  private static final List<String> PROPERTIES =
      Stream.concat(
              durations(ManagerSettings.PROPERTIES, "stampede."),
              durations(CacheSettings.PROPERTIES, "stampede.defaults."))
          .toList();

  private final SplittableRandom random = new SplittableRandom(14);

  @Configuration(proxyBeanMethods = false)
  @EnableCaching
  static class Caching {}

  static class Warming {
    @Bean
    StampedeWarmer<Integer> warmer(StampedeCacheManager manager) {
      return StampedeWarmer.of(
          "warmed",
          () -> Stream.of(1),
          keys ->
              manager.getCache("warmed").warm(keys, String.class, missing -> Map.of(1, "warm")));
    }
  }

  static class Rows {
    @StampedeCacheable(
        cacheNames = "rows",
        ttl = "${one.ttl:}",
        staleWhileRevalidate = "${one.staleWhileRevalidate:}",
        staleIfError = "${one.staleIfError:}")
    public Long one(int id) {
      return System.nanoTime();
    }

    @StampedeBatchCacheable(
        cacheNames = "rows",
        ttl = "${many.ttl:}",
        staleWhileRevalidate = "${many.staleWhileRevalidate:}",
        staleIfError = "${many.staleIfError:}")
    public Map<Integer, Long> many(Collection<Integer> ids) {
      Map<Integer, Long> rows = new HashMap<>();
      ids.forEach(id -> rows.put(id, System.nanoTime()));
      return rows;
    }
  }

  @Test
  void everyPropertyAndEverySetterTakesADurationExactlyIfItIsInRange() {
    assertThat(PROPERTIES).hasSizeGreaterThanOrEqualTo(15);
    for (Duration duration : anyDurations()) {
      boolean inRange =
          duration.compareTo(SHORTEST) >= 0 && duration.compareTo(Policy.LONGEST) <= 0;
      Sources all =
          Sources.of(PROPERTIES.stream().map(name -> name + "=" + duration).toArray(String[]::new));
      List<Throwable> refusals = new ArrayList<>();
      callSetters(duration, call -> refusals.add(catchThrowable(call::run)));

      assertThat(refusals).hasSameSizeAs(PROPERTIES);
      if (inRange) {
        assertThat(all.policy("rows").lease()).isEqualTo(duration);
        assertThat(all.read().cache("rows").describe()).isNotEmpty();
        assertThat(refusals).containsOnlyNulls();
      } else {
        assertThatThrownBy(all::read, "%s", duration)
            .isInstanceOf(InvalidSettingsException.class)
            .hasMessageContainingAll(PROPERTIES.toArray(String[]::new));
        assertThat(refusals)
            .as("%s", duration)
            .allSatisfy(refusal -> assertThat(refusal).hasMessageContaining("to 3650d"))
            .map(refusal -> refusal.getMessage().split(" ", 3)[1])
            .containsExactlyInAnyOrderElementsOf(
                PROPERTIES.stream()
                    .map(name -> name.replaceFirst("stampede\\.(defaults\\.)?", ""))
                    .toList());
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "3651d",
        "9223372036854775807d",
        "9223372036854775807",
        "99999999999999999999ms",
        "-9223372036854775808s"
      })
  void aTextOutOfRangeIsRefusedInEveryPropertyAndAnnotation(String text) {
    for (String property : PROPERTIES) {
      String ofCache = property.replace("defaults", "caches.rows");
      assertThatThrownBy(Sources.of(ofCache + "=" + text)::read)
          .hasMessageContainingAll(ofCache, text, "to 3650d");
    }
    for (String method : List.of("one", "many")) {
      for (String attribute : ATTRIBUTES) {
        Contexts.inMemory()
            .withUserConfiguration(Caching.class, Rows.class)
            .withPropertyValues(method + "." + attribute + "=" + text)
            .run(
                context ->
                    assertThat(context.getStartupFailure())
                        .hasMessageContainingAll(method, "Its " + attribute + ",", "to 3650d"));
      }
    }
  }

  /** The first round has every duration at its limit, and the others draw each one. */
  @Test
  @Tag("redis")
  void longDurationsWorkTogetherAgainstRedis() {
    try (RedisProcess redis = RedisProcess.start()) {
      for (int round = 0; round < 3; round++) {
        redis.call("FLUSHALL");
        Map<String, Duration> given = new HashMap<>();
        for (String name : PROPERTIES) {
          given.put(name, round == 0 ? Policy.LONGEST : between(Duration.ofHours(1)));
        }
        for (String attribute : ATTRIBUTES) {
          given.put("one." + attribute, round == 0 ? Policy.LONGEST : between(Duration.ofHours(1)));
          given.put("many." + attribute, given.get("one." + attribute));
        }
        var application =
            Contexts.on(redis)
                .withConfiguration(AutoConfigurations.of(StampedeManyKeysAutoConfiguration.class))
                .withUserConfiguration(Caching.class, Warming.class, Rows.class)
                .withBean(
                    StampedeExistingKeys.class,
                    () -> StampedeExistingKeys.of("filtered", () -> Stream.of(1)))
                .withPropertyValues(
                    given.entrySet().stream().map(Object::toString).toArray(String[]::new))
                .withPropertyValues(
                    "stampede.defaults.jitter=0",
                    "stampede.defaults.max-fleet-loads=2",
                    "stampede.defaults.filter.expected-keys=100",
                    "stampede.caches.rows.local.enabled=true");
        application.run(one -> application.run(other -> useCaches(one, other, given, redis)));
      }
    }
  }

  /** A Redis timeout this short is an outage, which other tests cover. */
  @Test
  @Tag("redis")
  void theShortestDurationsAreNeverRoundedToForEver() {
    Contexts.on(TestRedis.shared())
        .withPropertyValues(
            PROPERTIES.stream()
                .filter(name -> !name.equals("stampede.redis.timeout"))
                .map(name -> name + "=1ms")
                .toArray(String[]::new))
        .withPropertyValues("stampede.defaults.jitter=1", "stampede.defaults.local.enabled=true")
        .run(
            context -> {
              StampedeCache cache = context.getBean(StampedeCacheManager.class).getCache("rows");

              cache.put("put", "value");
              cache.put("null", null);
              assertThat(cache.get("loaded", () -> "value")).isEqualTo("value");

              String prefix = context.getEnvironment().getProperty("stampede.key-prefix");
              assertThat(expiries(TestRedis.shared(), prefix + "*"))
                  .isNotEmpty()
                  .doesNotContain(Duration.ofMillis(-1));
              await()
                  .until(
                      () ->
                          Stream.of("put", "null", "loaded")
                              .allMatch(key -> cache.get(key) == null));
            });
  }

  /** Spring's own settings worked before the starter was added, so they are cut and not refused. */
  @Test
  @Tag("redis")
  void aTtlFunctionsLongerAnswerIsCutToTheLimit() {
    Contexts.on(TestRedis.shared())
        .withPropertyValues("stampede.defaults.jitter=0")
        .withBean(
            RedisCacheConfiguration.class,
            () ->
                RedisCacheConfiguration.defaultCacheConfig()
                    .entryTtl((key, value) -> ChronoUnit.FOREVER.getDuration()))
        .run(
            context -> {
              context.getBean(CacheManager.class).getCache("rows").put("key", "value");

              String prefix = context.getEnvironment().getProperty("stampede.key-prefix");
              assertThat(expiries(TestRedis.shared(), prefix + "*:key}"))
                  .singleElement()
                  .satisfies(left -> assertThat(left).isCloseTo(Policy.LONGEST, PATIENCE));
            });
  }

  private static void useCaches(
      ApplicationContext one,
      ApplicationContext other,
      Map<String, Duration> given,
      RedisNode redis)
      throws Exception {
    StampedeCache here = one.getBean(StampedeCacheManager.class).getCache("plain");
    StampedeCache there = other.getBean(StampedeCacheManager.class).getCache("plain");
    ManagerRuntime waiting = ManagerRuntime.of(other.getBean(CacheManager.class)).orElseThrow();

    // A lease and a permit are held, and another node waits for them with its timers set.
    CompletableFuture<String> waiter = new CompletableFuture<>();
    here.get(
        "held",
        String.class,
        List.of("tag"),
        () -> {
          waiter.completeAsync(
              () -> there.get("held", String.class, List.of("tag"), () -> "second load"),
              work -> new Thread(work).start());
          // A lease ends in "!" once another node has asked for it.
          await()
              .atMost(PATIENCE)
              .untilAsserted(
                  () ->
                      assertThat(redis.text("GET", redis.list("KEYS", "*held}:l").get(0)))
                          .endsWith("!"));
          return "first load";
        });
    assertThat(waiter.get(1, TimeUnit.MINUTES)).as("%s", given).isEqualTo("first load");

    Duration stale =
        Stream.of("stale-if-error", "stale-while-revalidate")
            .map(name -> given.get("stampede.defaults." + name))
            .max(Duration::compareTo)
            .orElseThrow();
    Duration life =
        Collections.min(
            List.of(
                given.get("stampede.defaults.ttl").plus(stale),
                given.get("stampede.defaults.time-to-idle")));
    assertThat(expiries(redis, "*held}"))
        .singleElement()
        .satisfies(left -> assertThat(left).isCloseTo(life, PATIENCE));

    one.getBean(StampedeCacheManager.class).evictTag("tag");
    assertThat(there.get("held")).isNull();
    here.put("null", null);
    assertThat(there.get("null")).isNotNull();
    here.put("evicted", "value");
    here.evict("evicted");
    assertThat(there.get("evicted")).isNull();
    // The time of an eviction takes a key, which must not stay for years.
    assertThat(expiries(redis, "*evicted*"))
        .allSatisfy(left -> assertThat(left).isBetween(SHORTEST, Duration.ofDays(1)));
    here.clear();
    assertThat(there.get("null")).isNull();

    Long row = one.getBean(Rows.class).one(1);
    Map<Integer, Long> rows = one.getBean(Rows.class).many(List.of(2, 3));
    for (ApplicationContext node : List.of(one, other, other)) {
      assertThat(node.getBean(Rows.class).one(1)).isEqualTo(row);
      assertThat(node.getBean(Rows.class).many(List.of(2, 3))).isEqualTo(rows);
    }
    await()
        .atMost(PATIENCE)
        .until(() -> other.getBean(CacheManager.class).getCache("warmed").get(1) != null);
    assertThat(waiting.engine().isDegraded()).isFalse();
    assertThat(expiries(redis, "*")).doesNotContain(Duration.ofMillis(-1));
  }

  private static List<Duration> expiries(RedisNode redis, String pattern) {
    return redis.list("KEYS", pattern).stream()
        .map(key -> Duration.ofMillis(redis.number("PTTL", key)))
        .toList();
  }

  /** The edges, and seeded draws of every order of magnitude that a Duration has. */
  private List<Duration> anyDurations() {
    Stream<Duration> edges =
        Stream.of(
            SHORTEST,
            SHORTEST.minusNanos(1),
            Policy.LONGEST,
            Policy.LONGEST.plusNanos(1),
            Duration.ofNanos(Long.MAX_VALUE),
            Duration.ofMillis(Long.MAX_VALUE).plusMillis(1),
            Duration.ofSeconds(Long.MAX_VALUE),
            Duration.ofSeconds(Long.MIN_VALUE),
            ChronoUnit.FOREVER.getDuration());
    Stream<Duration> draws =
        IntStream.range(0, Long.SIZE)
            .mapToObj(
                shift ->
                    Duration.ofSeconds(random.nextLong() >> shift)
                        .plusMillis(random.nextInt(1, 1000)));
    return Stream.concat(edges, draws).toList();
  }

  /** Spread evenly over the orders of magnitude up to the limit. */
  private Duration between(Duration least) {
    double ratio = (double) Policy.LONGEST.toNanos() / least.toNanos();
    return Duration.ofNanos((long) (least.toNanos() * Math.pow(ratio, random.nextDouble())));
  }

  private static void callSetters(Duration duration, Consumer<Runnable> run) {
    StampedeCacheManagerBuilder builder = StampedeCacheManager.builder();
    for (Method setter : setters(StampedeCacheManagerBuilder.class)) {
      run.accept(() -> ReflectionUtils.invokeMethod(setter, builder, duration));
    }
    for (Method setter : setters(StampedePolicy.class)) {
      run.accept(
          () -> builder.defaults(policy -> ReflectionUtils.invokeMethod(setter, policy, duration)));
    }
  }

  private static List<Method> setters(Class<?> type) {
    return Arrays.stream(type.getMethods())
        .filter(method -> List.of(method.getParameterTypes()).equals(List.of(Duration.class)))
        .toList();
  }

  private static Stream<String> durations(List<Setting<?>> settings, String prefix) {
    return settings.stream()
        .filter(setting -> setting.rule().expected().contains("a duration"))
        .map(setting -> prefix + setting.name());
  }
}
