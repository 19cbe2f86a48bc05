package io.github.stampede.internal.tenant;

import static io.github.stampede.internal.tenant.Tenant.as;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.autoconfigure.StampedeManyKeysAutoConfiguration;
import io.github.stampede.internal.local.LocalTier;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.task.TaskDecorator;

@Tag("redis")
class TenantResolverTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final ApplicationContextRunner app =
      Contexts.on(TestRedis.shared())
          .withBean(Rows.class)
          .withBean(StampedeTenantResolver.class, () -> Tenant::current);

  @Test
  void eachTenantHasItsOwnRowsInEveryStyleOfCall() {
    app.withBean(TaskDecorator.class, Tenant::decorator)
        .run(
            context -> {
              Rows rows = context.getBean(Rows.class);
              assertThat(twiceEach(() -> rows.find(1))).isEqualTo("a#1 b#1 null#1 a#1 b#1 null#1");
              assertThat(twiceEach(() -> rows.findLater(2).join()))
                  .isEqualTo("a#2 b#2 null#2 a#2 b#2 null#2");
              assertThat(twiceEach(() -> rows.findReactively(3).block()))
                  .isEqualTo("a#3 b#3 null#3 a#3 b#3 null#3");
              assertThat(twiceEach(() -> rows.findAll(List.of(4)).get(4)))
                  .isEqualTo("a#4 b#4 null#4 a#4 b#4 null#4");
              assertThat(context.getBean(StampedeCacheManager.class).getCacheNames())
                  .containsOnly("rows", "tagged", "other");
            });
  }

  @Test
  void anAsynchronousMethodRunsUncachedOnItsCallersThreadIfNothingCarriesTheTenant() {
    app.run(
        context -> {
          Rows rows = context.getBean(Rows.class);
          assertThat(twiceEach(() -> rows.findLater(1).join()))
              .isEqualTo("a#1 b#1 null#1 a#2 b#2 null#1");
          assertThat(as("a", () -> rows.findReactively(1)).block()).isEqualTo("a#3");
        });
  }

  @Test
  void aClearOrATagEvictionReachesOnlyItsOwnTenant() {
    app.run(
        context -> {
          Rows rows = context.getBean(Rows.class);
          StampedeCacheManager manager = context.getBean(StampedeCacheManager.class);
          twiceEach(() -> rows.findTagged(1));
          Tenant.run("a", () -> manager.evictTag("all"));
          assertThat(twiceEach(() -> rows.findTagged(1))).startsWith("a#2 b#1 null#1");
          Tenant.run("b", () -> manager.getCache("tagged").clear());
          assertThat(twiceEach(() -> rows.findTagged(1))).startsWith("a#2 b#2 null#1");
          manager.getCache("tagged").clear();
          assertThat(twiceEach(() -> rows.findTagged(1))).startsWith("a#2 b#2 null#2");
        });
  }

  @Test
  void aWriteBelongsToItsCallerWhoeverCompletesTheFuture() {
    app.run(
        context -> {
          Rows rows = context.getBean(Rows.class);
          twiceEach(() -> rows.find(1));
          startedByAEndedByB(done -> rows.save(1, done));
          assertThat(twiceEach(() -> rows.find(1))).startsWith("saved b#1 null#1");
          startedByAEndedByB(done -> rows.delete(1, done));
          assertThat(twiceEach(() -> rows.find(1))).startsWith("a#2 b#1 null#1");
          startedByAEndedByB(done -> rows.findAndSave(1, done));
          assertThat(twiceEach(() -> rows.find(1))).startsWith("saved b#1 null#1");
          twiceEach(() -> rows.findTagged(1));
          startedByAEndedByB(done -> rows.deleteTagged(1, done));
          assertThat(twiceEach(() -> rows.findTagged(1))).startsWith("a#4 b#2 null#2");
          assertThat(twiceEach(() -> rows.find(1))).startsWith("a#5 b#1 null#1");
        });
  }

  @Test
  void noTenantsTextPosesAsAnothersOrAsAPattern() {
    List<String> tenants =
        List.of(
            "",
            "*",
            "%",
            "a",
            "a:1",
            "a}",
            "%002a",
            "a\u001f",
            "\ud800",
            "\ud801",
            "é",
            "x".repeat(5000) + 1,
            "x".repeat(5000) + 2);
    app.run(
        context -> {
          Rows rows = context.getBean(Rows.class);
          tenants.forEach(tenant -> as(tenant, () -> rows.findTagged(1)));
          Tenant.run("*", context.getBean(StampedeCacheManager.class).getCache("tagged")::clear);
          for (String tenant : tenants) {
            assertThat(as(tenant, () -> rows.findTagged(1)))
                .isEqualTo(tenant + (tenant.equals("*") ? "#2" : "#1"));
          }
        });
  }

  @Test
  void noTagPosesAsAnotherTenants() {
    app.run(
        context -> {
          Rows rows = context.getBean(Rows.class);
          StampedeCacheManager manager = context.getBean(StampedeCacheManager.class);
          as("a", () -> rows.findTagged(1));
          int id = 1;
          for (String tag :
              List.of(
                  "all\u001fa", "all\u001fa\u001f", "all\u001f", "all}:t", "{all}", "all%1Fa")) {
            for (String tenant : Arrays.asList(null, "", "\u001fa", "{a}", "a}")) {
              int key = ++id;
              String before = as(tenant, () -> rows.findUnder(key, tag));
              assertThat(as(tenant, () -> rows.findUnder(key, tag))).isEqualTo(before);

              Tenant.run(tenant, () -> manager.evictTag(tag));

              assertThat(as(tenant, () -> rows.findUnder(key, tag))).isNotEqualTo(before);
              assertThat(as("a", () -> rows.findTagged(1))).isEqualTo("a#1");
            }
          }
        });
  }

  @Test
  void aCachesNameCannotPoseAsATenantsCache() {
    app.run(
        context ->
            assertThatThrownBy(
                    () -> context.getBean(StampedeCacheManager.class).getCache("rows\u001fa"))
                .hasMessageContaining("U+001F"));
  }

  @Test
  void theFilterOfExistingKeysRefusesNoTenantsKey() {
    app.withConfiguration(AutoConfigurations.of(StampedeManyKeysAutoConfiguration.class))
        .withPropertyValues(
            "stampede.defaults.filter.source-lag=0", "stampede.defaults.filter.expected-keys=100")
        .withBean(
            StampedeExistingKeys.class, () -> StampedeExistingKeys.of("rows", () -> Stream.of(0)))
        .run(
            context -> {
              Rows rows = context.getBean(Rows.class);
              AtomicInteger id = new AtomicInteger();
              await().atMost(PATIENCE).until(() -> rows.find(id.incrementAndGet()) == null);

              assertThat(as("a", () -> rows.find(id.get()))).isEqualTo("a#1");
              assertThat(rows.find(id.get())).isNull();
            });
  }

  @Test
  void aBackgroundRefreshLoadsAndStoresForItsOwnTenant() {
    assertRefreshedOn(app.withBean(TaskDecorator.class, Tenant::decorator), "stampede-");
  }

  @Test
  void theCallerRefreshesIfNothingCarriesItsTenant() {
    assertRefreshedOn(app, Thread.currentThread().getName());
  }

  @Test
  void theLocalTierKeepsACopyForEachTenant() {
    app.withPropertyValues("stampede.defaults.local.enabled=true")
        .run(
            context -> {
              Rows rows = context.getBean(Rows.class);
              StampedeCacheManager manager = context.getBean(StampedeCacheManager.class);
              LocalTier local =
                  ManagerRuntime.of(manager).orElseThrow().cache("rows").cacheState().local();
              await()
                  .atMost(PATIENCE)
                  .until(
                      () -> {
                        assertThat(twiceEach(() -> rows.find(1)))
                            .isEqualTo("a#1 b#1 null#1 a#1 b#1 null#1");
                        return local.size() == 3;
                      });
              assertThat(twiceEach(() -> rows.find(1))).isEqualTo("a#1 b#1 null#1 a#1 b#1 null#1");

              Tenant.run("a", () -> manager.getCache("rows").evict(1));
              assertThat(local.size()).isEqualTo(2);
              Tenant.run("b", () -> manager.getCache("rows").clear());
              assertThat(local.size()).isEqualTo(1);
              assertThat(twiceEach(() -> rows.find(1))).isEqualTo("a#2 b#2 null#1 a#2 b#2 null#1");
            });
  }

  @Test
  void twoResolversStopTheStart() {
    app.withBean("second", StampedeTenantResolver.class, () -> () -> "b")
        .run(context -> assertThat(context).getFailure().hasStackTraceContaining("second"));
  }

  private static void assertRefreshedOn(ApplicationContextRunner app, String thread) {
    app.withPropertyValues(
            "stampede.defaults.ttl=1ms", "stampede.defaults.stale-while-revalidate=1h")
        .run(
            context -> {
              Rows rows = context.getBean(Rows.class);
              for (String tenant : List.of("a", "b", "a")) {
                String first = as(tenant, () -> rows.findWithThread(1));
                String refreshed =
                    await()
                        .pollInSameThread()
                        .atMost(PATIENCE)
                        .until(
                            () -> as(tenant, () -> rows.findWithThread(1)),
                            row -> !row.equals(first));

                assertThat(first).startsWith(tenant + "#");
                assertThat(refreshed).startsWith(tenant + "#").contains(" on " + thread);
              }
              assertThat(rows.findWithThread(1)).startsWith("null#1 ");
            });
  }

  private static String twiceEach(Supplier<String> call) {
    return String.join(
        " ", Stream.of("a", "b", null, "a", "b", null).map(tenant -> as(tenant, call)).toList());
  }

  private static void startedByAEndedByB(
      Function<CompletableFuture<String>, CompletableFuture<String>> method) {
    CompletableFuture<String> done = new CompletableFuture<>();
    CompletableFuture<String> result = as("a", () -> method.apply(done));
    as("b", () -> done.complete("saved"));
    result.join();
  }
}
