package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.observe.meters.ManagerMeters;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.springframework.boot.actuate.autoconfigure.metrics.CompositeMeterRegistryAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.metrics.MetricsAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.metrics.cache.CacheMetricsAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.metrics.export.prometheus.PrometheusMetricsExportAutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Scope;

class MetersTest {
  private final ApplicationContextRunner metered = Applications.metered(Contexts.inMemory());

  @Test
  void aCacheMadeOnFirstUseHasAllItsMetersBeforeItsFirstReadAndNoKeyAddsOne() {
    metered
        .withPropertyValues("spring.cache.cache-names=early")
        .run(
            context -> {
              MeterRegistry registry = context.getBean(MeterRegistry.class);
              Reads late = Reads.of(context.getBean(CacheManager.class), "late");
              List<Meter> atCreation = registry.getMeters();
              late.get("one", () -> "value");
              late.get("two", () -> null);
              late.evict("one");

              assertThat(registry.getMeters()).containsExactlyInAnyOrderElementsOf(atCreation);
              assertThat(namesFor(registry, "late"))
                  .contains("cache.gets", "cache.puts", "cache.evictions", "stampede.loads.stuck")
                  .isEqualTo(namesFor(registry, "early"));
            });
  }

  @Test
  void prometheusTakesTwoManagersBesideACacheThatBootMetersItself() {
    Applications.observed(Contexts.inMemory())
        .withConfiguration(
            AutoConfigurations.of(
                MetricsAutoConfiguration.class,
                CompositeMeterRegistryAutoConfiguration.class,
                PrometheusMetricsExportAutoConfiguration.class,
                CacheMetricsAutoConfiguration.class))
        .withUserConfiguration(MoreManagers.class)
        .withPropertyValues(
            "spring.cache.cache-names=products", "management.metrics.tags.application=shop")
        .run(
            context -> {
              Reads first =
                  Reads.of(context.getBean("cacheManager", CacheManager.class), "products");
              Reads second =
                  Reads.of(context.getBean("sessionCacheManager", CacheManager.class), "products");
              first.peek("k");
              second.peek("k");
              second.peek("k");
              context.getBean("caffeine", CacheManager.class).getCache("products").get("k");

              assertThat(context.getBean(PrometheusMeterRegistry.class).scrape().lines())
                  .filteredOn(line -> line.matches("cache_gets_total.*miss.*"))
                  .containsExactlyInAnyOrder(
                      misses("cacheManager", 1), misses("session", 2), misses("caffeine", 1));
            });
  }

  @Test
  void gaugesFollowWaitersQueuesTheLocalTierAndTheSwitch() {
    metered
        .withPropertyValues(
            "stampede.defaults.max-concurrent-loads=1", "stampede.defaults.local.enabled=true")
        .run(
            context -> {
              Reads reads = Reads.of(context.getBean(CacheManager.class), "products");
              Readings meters = new Readings(context.getBean(MeterRegistry.class), "products");
              Gate gate = new Gate();
              CompletableFuture<Answer> leader = reads.getOnNewThread("k", gate);
              gate.awaitEntered();
              List<CompletableFuture<Answer>> others =
                  List.of(
                      reads.getOnNewThread("k", gate),
                      reads.getOnNewThread("k", gate),
                      reads.getOnNewThread("other", gate));
              await()
                  .atMost(Duration.ofMinutes(1))
                  .until(() -> meters.gauge("waiters") == 2 && meters.gauge("loads.queued") == 1);
              assertThat(meters.gauge("loads.running")).isEqualTo(1);
              gate.open();
              leader.join();
              others.forEach(CompletableFuture::join);

              assertThat(
                      List.of("waiters", "loads.queued", "loads.running", "local.size", "enabled"))
                  .map(meters::gauge)
                  .containsExactly(0L, 0L, 0L, 2L, 1L);
              reads.engine().switches().switchOff("products").join();
              assertThat(meters.gauge("enabled")).isZero();
            });
  }

  @Test
  void metersSurviveACollection() {
    metered.run(
        context -> {
          Reads.of(context.getBean(CacheManager.class), "products").peek("k");
          System.gc();
          Readings meters = new Readings(context.getBean(MeterRegistry.class), "products");
          assertThat(meters.count("cache.gets miss")).isEqualTo(1);
          assertThat(meters.gauge("enabled")).isEqualTo(1);
        });
  }

  @Test
  void cachesPastTheLimitWorkWithoutMeters() {
    metered.run(
        context -> {
          CacheManager manager = context.getBean(CacheManager.class);
          for (int i = 0; i < ManagerMeters.MOST_CACHES; i++) {
            manager.getCache("tenant" + i);
          }
          assertThat(Reads.of(manager, "more").get("k", () -> "value").value()).isEqualTo("value");

          MeterRegistry registry = context.getBean(MeterRegistry.class);
          assertThat(registry.get("cache.puts").meters()).hasSize(ManagerMeters.MOST_CACHES);
          assertThat(namesFor(registry, "more")).isEmpty();
        });
  }

  @Test
  void aManagerThatIsMadeAgainTakesOverItsMeters() {
    metered
        .withUserConfiguration(RemadeManager.class)
        .run(
            context -> {
              try (StampedeCacheManager old =
                  context.getBean("remade", StampedeCacheManager.class)) {
                Reads.of(old, "products").put("k", "value");
              }
              try (StampedeCacheManager now =
                  context.getBean("remade", StampedeCacheManager.class)) {
                Reads.of(now, "products").evict("k");
                assertThat(new Readings(context.getBean(MeterRegistry.class), "products").counts())
                    .containsOnlyKeys("cache.evictions");
              }
            });
  }

  @Test
  void metersNeedNoActuator() {
    metered
        .withClassLoader(new FilteredClassLoader("org.springframework.boot.actuate"))
        .withPropertyValues("management.endpoints.web.exposure.include=*")
        .run(
            context -> {
              Reads.of(context.getBean(CacheManager.class), "products").peek("k");
              assertThat(context.getBeanDefinitionNames())
                  .doesNotContain("stampedeEndpoint", "stampedeHealthIndicator");
              assertThat(new Readings(context.getBean(MeterRegistry.class), "products").counts())
                  .containsEntry("cache.gets miss", 1L);
            });
  }

  @Test
  void theCacheNeedsNoRegistry() {
    Applications.observed(Contexts.inMemory())
        .run(
            context -> {
              Reads reads = Reads.of(context.getBean(CacheManager.class), "products");
              reads.get("k", () -> "first");
              assertThat(reads.get("k", () -> "second").value()).isEqualTo("first");
            });
  }

  private static List<String> namesFor(MeterRegistry registry, String cache) {
    return registry.getMeters().stream()
        .map(Meter::getId)
        .filter(id -> cache.equals(id.getTag("cache")))
        .map(Meter.Id::getName)
        .sorted()
        .toList();
  }

  private static String misses(String manager, int count) {
    return "cache_gets_total{application=\"shop\",cache=\"products\",cache_manager=\"%s\",name=\"products\",result=\"miss\"} %s.0"
        .formatted(manager, count);
  }

  @Configuration(proxyBeanMethods = false)
  static class MoreManagers {
    @Bean(defaultCandidate = false)
    StampedeCacheManager sessionCacheManager() {
      return StampedeCacheManager.builder().inMemory().build();
    }

    @Bean(defaultCandidate = false)
    CaffeineCacheManager caffeine() {
      CaffeineCacheManager manager = new CaffeineCacheManager("products");
      manager.setCacheSpecification("recordStats");
      return manager;
    }

    /** The registry needs this, and this needs the manager. */
    @Bean
    MeterBinder cacheCount(CacheManager manager) {
      return registry -> registry.gauge("caches", manager, it -> it.getCacheNames().size());
    }
  }

  @Configuration(proxyBeanMethods = false)
  static class RemadeManager {
    @Bean(defaultCandidate = false)
    @Scope("prototype")
    StampedeCacheManager remade() {
      return StampedeCacheManager.builder().inMemory().build();
    }
  }
}
