package io.github.stampede.autoconfigure;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheManagerCustomizer;
import io.github.stampede.StampedePolicy;
import io.github.stampede.StampedeRejectedValueException;
import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.Effective;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.manager.ManagedCache;
import io.github.stampede.internal.manager.ManagerExtension;
import io.github.stampede.internal.manager.ManagerRuntime;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.unit.DataSize;

@ExtendWith(OutputCaptureExtension.class)
class CustomizerTest {
  @Configuration(proxyBeanMethods = false)
  static class SecondManager {
    @Bean(defaultCandidate = false)
    StampedeCacheManager reports() {
      return StampedeCacheManager.builder()
          .cache("rankings", policy -> policy.lease(ofSeconds(9)))
          .build();
    }
  }

  @Test
  void aCachesOwnSettingsBeatTheDefaultsAndCodeBeatsPropertiesAtEachLevel() {
    StampedeCacheManagerCustomizer customizer =
        builder ->
            builder
                .defaults(policy -> policy.ttl(ofSeconds(3)).lease(ofSeconds(3)))
                .cache("a", policy -> policy.maxWait(ofSeconds(1)));
    Contexts.inMemory()
        .withBean(StampedeCacheManagerCustomizer.class, () -> customizer)
        .withPropertyValues(
            "stampede.defaults.ttl=4s",
            "stampede.defaults.lease=4s",
            "stampede.caches.a.lease=2s",
            "stampede.caches.a.max-wait=2s")
        .run(
            context ->
                assertThat(settings(context.getBean(CacheManager.class), "a").describe())
                    .contains(
                        new Effective("max-wait", "1s", "customizer"),
                        new Effective("lease", "2s", "stampede.caches.a.lease"),
                        new Effective("ttl", "3s", "customizer")));
  }

  @Test
  void everyMethodReachesItsOwnPartOfThePolicy() {
    Consumer<StampedePolicy> all =
        policy ->
            policy
                .ttl(ofSeconds(1))
                .timeToIdle(ofSeconds(17))
                .jitter(0.2)
                .beta(3)
                .staleWhileRevalidate(ofSeconds(4))
                .staleIfError(ofSeconds(5))
                .softTimeout(ofSeconds(6))
                .cacheNullsFor(ofSeconds(7))
                .skipNulls()
                .refreshOnCaller()
                .lease(ofSeconds(8))
                .loadTimeout(ofSeconds(9))
                .maxWait(ofSeconds(10))
                .maxWaiters(11)
                .maxConcurrentLoads(12)
                .maxFleetLoads(13)
                .clearInstantly()
                .localForHotKeys()
                .localMaxSize(14)
                .localMaxBytes(DataSize.ofBytes(15))
                .localTtl(ofSeconds(16))
                .shareLocalInstances();
    try (StampedeCacheManager manager =
        StampedeCacheManager.builder().inMemory().cache("a", all).build()) {
      assertThat(settings(manager, "a").policy().build())
          .isEqualTo(
              new Policy(
                  ofSeconds(1),
                  null,
                  ofSeconds(17),
                  0.2,
                  3,
                  ofSeconds(4),
                  ofSeconds(5),
                  ofSeconds(6),
                  false,
                  ofSeconds(7),
                  Policy.Refresh.CALLER,
                  ofSeconds(8),
                  ofSeconds(9),
                  ofSeconds(10),
                  11,
                  12,
                  13,
                  new Policy.Local(Policy.Local.Mode.HOT, 14, 15, ofSeconds(16), true),
                  Policy.Clear.INSTANT,
                  Policy.Invalidation.MANUAL,
                  true));
    }
  }

  @Test
  void aBadValueInCodeIsRefusedWhereItIsGiven() {
    assertThatIllegalArgumentException()
        .isThrownBy(
            () -> StampedeCacheManager.builder().cache("a", policy -> policy.ttl(ofSeconds(-1))))
        .withMessageContainingAll("ttl of cache 'a'", "0 or a duration");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> StampedeCacheManager.builder().timeout(null))
        .withMessageContaining("redis.timeout");
  }

  @Test
  void aValidatorKeepsABadValueOutOfItsCacheAlone() {
    try (StampedeCacheManager manager =
        StampedeCacheManager.builder()
            .inMemory()
            .cache("prices", policy -> policy.validator(int.class, price -> price > 0))
            .build()) {
      StampedeCache prices = manager.getCache("prices");
      assertThatThrownBy(() -> prices.get("k", Integer.class, () -> -1))
          .hasStackTraceContaining(StampedeRejectedValueException.class.getName());
      assertThat(prices.get("k", Integer.class, () -> 5)).isEqualTo(5);
      assertThat(prices.get("other type", String.class, () -> "s")).isEqualTo("s");
      assertThat(manager.getCache("debts").get("k", Integer.class, () -> -1)).isEqualTo(-1);
    }
  }

  @Test
  void evictingATagReachesEveryCache() {
    try (StampedeCacheManager manager = StampedeCacheManager.builder().inMemory().build()) {
      Stream.of("a", "b")
          .forEach(
              name -> manager.getCache(name).get("k", String.class, List.of("t"), () -> "old"));
      assertThat(manager.getCache("a").get("k", String.class, List.of("t"), () -> "new"))
          .isEqualTo("old");
      manager.evictTag("t");
      assertThat(
              Stream.of("a", "b")
                  .map(
                      name ->
                          manager.getCache(name).get("k", String.class, List.of("t"), () -> "new")))
          .containsOnly("new");
    }
  }

  @Test
  void aSecondManagerStandsBesideTheStartersAndGetsPropertiesAndExtensions() {
    List<String> added = new CopyOnWriteArrayList<>();
    ManagerExtension extension =
        new ManagerExtension() {
          @Override
          public void added(ManagerRuntime assembly, ManagedCache cache) {
            added.add(assembly.name() + "/" + cache.cacheState().name());
          }
        };
    Contexts.inMemory()
        .withUserConfiguration(SecondManager.class)
        .withBean("recorder", ManagerExtension.class, () -> extension)
        .withPropertyValues("stampede.defaults.ttl=4s")
        .run(
            context -> {
              context.getBean("cacheManager", CacheManager.class).getCache("later");
              assertThat(added).containsExactly("reports/rankings", "cacheManager/later");
              assertThat(
                      settings(context.getBean("reports", CacheManager.class), "rankings")
                          .policy()
                          .build())
                  .isEqualTo(Policy.builder().ttl(ofSeconds(4)).lease(ofSeconds(9)).build());
            });
  }

  @Test
  void aManagerRefusesOneCacheTooManyAndKeepsTheRest() {
    try (StampedeCacheManager manager = StampedeCacheManager.builder().inMemory().build()) {
      List<StampedeCache> made =
          IntStream.range(0, 10_000).mapToObj(i -> manager.getCache("tenant" + i)).toList();
      assertThatThrownBy(() -> manager.getCache("another"))
          .hasMessageContainingAll("'another'", "10000 caches", "into the key");
      assertThat(manager.getCache("tenant0")).isSameAs(made.get(0));
    }
  }

  @Test
  void aSoftTimeoutWithNothingToFallBackOnDrawsAWarning(CapturedOutput output) {
    Contexts.inMemory()
        .withPropertyValues(
            "spring.cache.cache-names=a,b",
            "stampede.defaults.soft-timeout=1s",
            "stampede.caches.b.stale-if-error=1m")
        .run(context -> {});
    assertThat(output).contains("Cache 'a' has a soft-timeout").doesNotContain("Cache 'b'");
  }

  static CacheSettings settings(CacheManager manager, String cache) {
    return ManagerRuntime.of(manager).orElseThrow().cache(cache).settings();
  }
}
