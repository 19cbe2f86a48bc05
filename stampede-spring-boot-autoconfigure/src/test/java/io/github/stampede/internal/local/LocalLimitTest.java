package io.github.stampede.internal.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.config.Effective;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TestRedis;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** The byte limits as an application sets them, with values that compress to almost nothing. */
@Tag("redis")
@ExtendWith(OutputCaptureExtension.class)
class LocalLimitTest {
  private static final String LARGE = "x".repeat(100_000);

  private final ApplicationContextRunner application =
      Contexts.on(TestRedis.shared()).withPropertyValues("stampede.defaults.local.enabled=true");

  @Test
  void theDefaultIsATenthOfTheHeap() {
    long megabytes = Runtime.getRuntime().maxMemory() / 10 / (1024 * 1024);
    application.run(
        context -> {
          ManagerRuntime runtime = runtimeOf(context.getBean(CacheManager.class));
          LocalMemory memory = LocalMemory.ofProcess(megabytes * 1024 * 1024);

          keepOne(context.getBean(CacheManager.class), "a");

          assertThat(memory.used()).isGreaterThan(LARGE.length());
          assertThat(runtime.settings().describe())
              .filteredOn(setting -> setting.name().equals("max-local-bytes"))
              .extracting(Effective::source)
              .containsExactly("default");
        });
  }

  @Test
  void allCachesOfAllManagersShareOneLimitUntilTheyClose() {
    ApplicationContextRunner limited =
        application.withPropertyValues("stampede.max-local-bytes=1MB");
    limited.run(
        first ->
            limited.run(
                second -> {
                  CacheManager one = first.getBean(CacheManager.class);
                  CacheManager other = second.getBean(CacheManager.class);
                  for (CacheManager manager : List.of(one, other)) {
                    for (String name : List.of("a", "b")) {
                      keepOne(manager, name);
                      read(manager.getCache(name), LARGE);
                    }
                  }

                  assertThat(copies(one) + copies(other)).isEqualTo(10);
                }));
    assertThat(LocalMemory.ofProcess(1024 * 1024).used()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "jdk", "jackson"})
  void aCachesOwnLimitBoundsItsInstancesUnderEachSerializer(String serializer) {
    application
        .withPropertyValues(
            "stampede.serializer=" + serializer,
            "stampede.defaults.local.share-instances=true",
            "stampede.defaults.local.max-bytes=512KB")
        .run(
            context -> {
              CacheManager manager = context.getBean(CacheManager.class);
              keepOne(manager, "a");

              read(manager.getCache("a"), new ArrayList<>(List.of(LARGE)));

              assertThat(copies(manager)).isEqualTo(5);
            });
  }

  @Test
  void theValuesKeptWhileRedisIsDownHaveTheSameLimit() {
    try (RedisProcess redis = RedisProcess.start()) {
      redis.freeze();
      Contexts.on(redis)
          .withPropertyValues(
              "stampede.max-local-bytes=2MB",
              "stampede.redis.timeout=200ms",
              "stampede.redis.fallback-ttl=1h")
          .run(
              context -> {
                Cache cache = context.getBean(CacheManager.class).getCache("a");

                read(cache, LARGE);

                assertThat(IntStream.range(0, 50).mapToObj(cache::get).filter(Objects::nonNull))
                    .hasSize(20);
              });
    }
  }

  @Test
  void aCachesLimitAboveTheSharedOneIsPointedOut(CapturedOutput output) {
    Contexts.inMemory()
        .withPropertyValues("stampede.max-local-bytes=3MB", "stampede.caches.a.local.max-bytes=1GB")
        .run(context -> context.getBean(CacheManager.class).getCache("a"));

    assertThat(output).contains("Cache 'a'", "3MB", "Raise stampede.max-local-bytes");
  }

  /** Returns after a local hit: the node is subscribed, so no reset will empty the tier. */
  private static void keepOne(CacheManager manager, String name) {
    Cache cache = manager.getCache(name);
    Supplier<String> read = () -> cache.get("first", () -> "x".repeat(LARGE.length()));
    await().pollInSameThread().untilAsserted(() -> assertThat(read.get()).isSameAs(read.get()));
  }

  private static void read(Cache cache, Object value) {
    for (int key = 0; key < 50; key++) {
      assertThat(cache.get(key, () -> value).equals(value)).isTrue();
    }
  }

  private static long copies(CacheManager manager) {
    return runtimeOf(manager).caches().stream()
        .mapToLong(cache -> cache.cacheState().local().size())
        .sum();
  }

  private static ManagerRuntime runtimeOf(CacheManager manager) {
    return ManagerRuntime.of(manager).orElseThrow();
  }
}
