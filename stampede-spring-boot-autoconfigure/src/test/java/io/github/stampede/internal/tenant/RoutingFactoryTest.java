package io.github.stampede.internal.tenant;

import static io.github.stampede.internal.store.StoreNode.eventually;
import static io.github.stampede.internal.tenant.Tenant.as;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.tenant.TenantFactories.Style;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.RedisProcess;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.context.ApplicationContext;
import org.springframework.core.task.TaskDecorator;
import org.springframework.data.redis.connection.RedisConnectionFactory;

@Tag("redis")
class RoutingFactoryTest {
  @AutoClose private final RedisProcess server = RedisProcess.start();
  @AutoClose private final TenantFactories factories = new TenantFactories();

  @ParameterizedTest
  @EnumSource
  void eachTenantHasItsOwnRowsInItsOwnDatabase(Style style) {
    app(factories.databases(style, server))
        .withBean(TaskDecorator.class, Tenant::decorator)
        .run(
            context -> {
              Rows rows = context.getBean(Rows.class);
              assertThat(twiceEach(() -> rows.find(1))).isEqualTo("a#1 b#1 null#1 a#1 b#1 null#1");
              assertThat(twiceEach(() -> rows.findLater(2).join()))
                  .isEqualTo("a#2 b#2 null#2 a#2 b#2 null#2");
              assertThat(twiceEach(() -> rows.findAll(List.of(3)).get(3)))
                  .isEqualTo("a#3 b#3 null#3 a#3 b#3 null#3");
              assertThat(entries(server, 0))
                  .hasSize(3)
                  .isEqualTo(entries(server, 1))
                  .isEqualTo(entries(server, 2));

              Tenant.run("a", cache(context, "rows")::clear);
              assertThat(entries(server, 1)).isEmpty();
              Tenant.run("b", () -> cache(context, "rows").evict(1));
              assertThat(twiceEach(() -> rows.find(1))).isEqualTo("a#4 b#4 null#1 a#4 b#4 null#1");
            });
  }

  @ParameterizedTest
  @EnumSource(names = {"LETTUCE_FOR_EACH", "JEDIS_FOR_EACH"})
  void eachTenantHasItsOwnServerAndTheFactoryMayNeedATenant(Style style) {
    try (RedisProcess second = RedisProcess.start()) {
      app(twoServers(style, second))
          .run(
              context -> {
                Rows rows = context.getBean(Rows.class);
                assertThat(twiceEach(() -> rows.find(1)))
                    .isEqualTo("a#1 b#1 null#1 a#1 b#1 null#2");
                assertThat(entries(server, 0)).hasSize(1).isEqualTo(entries(second, 0));
                assertThat(engine(context).isDegraded()).isFalse();

                cache(context, "rows").evict(1); // By a thread whose Redis is unknown.
                assertThat(twiceEach(() -> rows.find(1))).startsWith("a#2 b#2");
                assertThat(engine(context).backlog()).isZero();
              });
    }
  }

  @Test
  void aNodeThatDoesNotRouteSharesATenantsEntriesTagsAndNotices() {
    app(factories.databases(Style.LETTUCE_FOR_EACH, server))
        .run(
            routed ->
                app(factories.plain(Style.LETTUCE_FOR_EACH, server, 1))
                    .run(
                        plain -> {
                          Rows rows = routed.getBean(Rows.class);
                          Rows other = plain.getBean(Rows.class);
                          twiceEach(() -> rows.findTagged(1));
                          assertThat(other.findTagged(1)).isEqualTo("a#1");
                          assertThat(other.findTagged(2)).isEqualTo("null#1");
                          assertThat(as("a", () -> rows.findTagged(2))).isEqualTo("null#1");

                          plain.getBean(StampedeCacheManager.class).evictTag("all");
                          assertThat(twiceEach(() -> rows.findTagged(1)))
                              .startsWith("a#2 b#1 null#1");
                          assertThat(other.findTagged(1)).isEqualTo("a#2");

                          Tenant.run(
                              "a",
                              () -> routed.getBean(StampedeCacheManager.class).evictTag("all"));
                          eventually("the notice", () -> other.findTagged(1).equals("null#2"));
                        }));
  }

  @ParameterizedTest
  @EnumSource(names = {"LETTUCE_FOR_EACH", "JEDIS_SELECT"})
  void twoNodesLoadATenantsKeyOnceAndAnEvictionBeatsALoad(Style style) {
    app(factories.databases(style, server))
        .run(
            first ->
                app(factories.databases(style, server))
                    .run(
                        second -> {
                          Cache here = cache(first, "rows");
                          Cache there = cache(second, "rows");
                          CompletableFuture<String> row = new CompletableFuture<>();
                          CompletableFuture<String> loader = heldLoad(here, 1, row);
                          CompletableFuture<String> waiter =
                              inThread(() -> as("a", () -> there.get(1, () -> "again")));
                          CacheState waitedIn =
                              ManagerRuntime.of(second.getBean(StampedeCacheManager.class))
                                  .orElseThrow()
                                  .cache("rows")
                                  .cacheState();
                          eventually("a waiter", () -> engine(second).waiters(waitedIn) == 1);
                          assertThat(as("b", () -> here.get(1, () -> "of b"))).isEqualTo("of b");
                          row.complete("once");
                          assertThat(List.of(loader.join(), waiter.join())).containsOnly("once");

                          CompletableFuture<String> old = new CompletableFuture<>();
                          CompletableFuture<String> overtaken = heldLoad(here, 2, old);
                          Tenant.run("a", () -> there.evict(2));
                          old.complete("old");
                          overtaken.join();
                          assertThat(as("a", () -> here.get(2, () -> "new"))).isEqualTo("new");
                          assertThat(as("a", () -> here.get(2, () -> "unused"))).isEqualTo("new");

                          Tenant.run("a", () -> there.evict(2));
                          assertThat(as("a", () -> here.get(2, () -> "newer"))).isEqualTo("newer");
                        }));
  }

  @Test
  void aRefreshInTheBackgroundStaysWithItsTenant() {
    app(factories.databases(Style.JEDIS_SELECT, server))
        .withBean(TaskDecorator.class, Tenant::decorator)
        .withPropertyValues(
            "stampede.defaults.ttl=50ms",
            "stampede.defaults.stale-while-revalidate=1h",
            "stampede.defaults.refresh=background")
        .run(
            context -> {
              Set<Thread> loaders = ConcurrentHashMap.newKeySet();
              Callable<String> load =
                  () -> {
                    loaders.add(Thread.currentThread());
                    return Tenant.current() + (loaders.size() > 1 ? " refreshed" : "");
                  };
              Cache cache = cache(context, "rows");
              eventually(
                  "a refresh", () -> as("a", () -> cache.get(1, load)).equals("a refreshed"));
              assertThat(entries(server, 1)).hasSize(1);
              assertThat(entries(server, 0)).isEmpty();
            });
  }

  @Test
  void moreTenantsThanThePoolHasConnectionsAreAllCached() {
    app(factories.selecting(
            Style.JEDIS_SELECT, server, tenant -> tenant == null ? 0 : Integer.parseInt(tenant)))
        .run(
            context -> {
              Rows rows = context.getBean(Rows.class);
              for (int round = 0; round < 2; round++) {
                for (int tenant = 1; tenant < 16; tenant++) {
                  assertThat(as(Integer.toString(tenant), () -> rows.find(1)))
                      .isEqualTo(tenant + "#1");
                  assertThat(entries(server, tenant)).hasSize(1);
                }
              }
            });
  }

  @Test
  void callersWhoseRedisIsUnknownShareNothing() {
    server.kill();
    app(factories.databases(Style.JEDIS_SELECT, server))
        .run(
            context -> {
              Rows rows = context.getBean(Rows.class);
              assertThat(twiceEach(() -> rows.find(1))).isEqualTo("a#1 b#1 null#1 a#2 b#2 null#2");
              assertThat(twiceEach(() -> rows.findLater(1).join()))
                  .isEqualTo("a#3 b#3 null#3 a#4 b#4 null#4");
              Cache cache = cache(context, "rows");
              as("a", () -> cache.putIfAbsent(1, "of a"));
              assertThat(as("b", () -> cache.putIfAbsent(1, "of b"))).isNull();
              assertThat(as("b", () -> cache.get(1))).isNull();
            });
  }

  @Test
  void anEvictionDuringOneTenantsOutageIsReplayedAndOtherTenantsGoOn() {
    try (RedisProcess second = RedisProcess.start()) {

      app(twoServers(Style.JEDIS_FOR_EACH, second))
          .run(
              context -> {
                Rows rows = context.getBean(Rows.class);
                twiceEach(() -> rows.find(1));
                second.call("CONFIG", "SET", "min-replicas-to-write", "1");
                second.call("CLIENT", "KILL", "TYPE", "normal");
                eventually("an open breaker", engine(context)::isDegraded);
                Tenant.run("b", () -> cache(context, "rows").evict(1));
                assertThat(as("a", () -> rows.find(1))).isEqualTo("a#1");
                assertThat(entries(second, 0)).hasSize(1);

                second.call("CONFIG", "SET", "min-replicas-to-write", "0");
                eventually(
                    "the replay",
                    () ->
                        as("b", () -> cache(context, "rows").get(2)) == null
                            && engine(context).backlog() == 0);
                assertThat(entries(second, 0)).isEmpty();
              });
    }
  }

  private RedisConnectionFactory twoServers(Style style, RedisNode second) {
    return factories.choosing(
        Map.of("a", factories.plain(style, server, 0), "b", factories.plain(style, second, 0)));
  }

  private static ApplicationContextRunner app(RedisConnectionFactory factory) {
    return Contexts.bare()
        .withBean(RedisConnectionFactory.class, () -> factory)
        .withBean(Rows.class)
        .withPropertyValues("stampede.redis.timeout=20s", "stampede.defaults.local.enabled=true");
  }

  private static CompletableFuture<String> heldLoad(
      Cache cache, int key, CompletableFuture<String> row) {
    CompletableFuture<Boolean> begun = new CompletableFuture<>();
    CompletableFuture<String> result =
        inThread(
            () ->
                as(
                    "a",
                    () ->
                        cache.get(
                            key,
                            () -> {
                              begun.complete(true);
                              return row.join();
                            })));
    begun.join();
    return result;
  }

  private static CompletableFuture<String> inThread(Supplier<String> call) {
    return CompletableFuture.supplyAsync(call, task -> new Thread(task).start());
  }

  private static Cache cache(ApplicationContext context, String name) {
    return context.getBean(StampedeCacheManager.class).getCache(name);
  }

  private static Engine engine(ApplicationContext context) {
    return ManagerRuntime.of(context.getBean(StampedeCacheManager.class)).orElseThrow().engine();
  }

  private static Set<String> entries(RedisNode server, int database) {
    return Set.copyOf(
        server.list(
            "EVAL",
            "redis.call('SELECT', ARGV[1]) return redis.call('KEYS', '*}')",
            "0",
            Integer.toString(database)));
  }

  private static String twiceEach(Supplier<String> call) {
    return String.join(
        " ", Stream.of("a", "b", null, "a", "b", null).map(tenant -> as(tenant, call)).toList());
  }
}
