package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.testbed.TestRedis;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.context.annotation.Bean;
import org.springframework.data.redis.cache.RedisCacheConfiguration;

@Tag("redis")
class TenantEndpointTest {
  private static final ThreadLocal<@Nullable String> TENANT = new ThreadLocal<>();

  @Test
  void aResolversTenantCanBeNamed() throws Exception {
    try (WebApplication app = start(Resolver.class)) {
      assertEachIsReached(app, "tenant", "a");

      as("a", () -> cache(app).get(1, String.class, List.of("shop"), () -> "old"));
      as("b", () -> cache(app).get(1, String.class, List.of("shop"), () -> "old"));
      assertThat(app.get("stampede/rows", "key", "1", "tenant", "a").text("/records/0/tags/0"))
          .isEqualTo("shop");
      assertThat(app.post("action", "evict-tag", "tag", "shop").text("/message"))
          .contains("'tenant'");
      assertThat(holders(app)).containsExactly("a", "b");
      app.post("action", "evict-tag", "tag", "shop", "tenant", "a");
      assertThat(holders(app)).containsExactly("b");

      assertThat(app.post("action", "switch-off", "cache", "rows", "tenant", "a").status())
          .isEqualTo(400);
      assertThat(app.post("action", "clear", "cache", "rows", "prefix", "a").status())
          .isEqualTo(400);
      assertThat(app.get("stampede/rows", "tenant", "a").status()).isEqualTo(400);
    }
  }

  @Test
  void aComputedPrefixCanBeNamed() throws Exception {
    try (WebApplication app = start(Prefix.class)) {
      assertEachIsReached(app, "prefix", "a:rows::");

      cache(app).put(1, "old");
      app.post("action", "evict", "cache", "rows", "key", "1", "prefix", "public:rows::");
      assertThat(cache(app).get(1)).isNull();
      assertThat(app.post("action", "clear", "cache", "rows", "tenant", "a").status())
          .isEqualTo(400);
    }
  }

  @Test
  void aSanitizingFunctionSeesATenantsKeyUnderThePlainCacheName() throws Exception {
    try (WebApplication app = start(Resolver.class)) {
      Gate gate = new Gate();
      CompletableFuture<String> load =
          CompletableFuture.supplyAsync(() -> as("a", () -> cache(app).get("alice", gate)));
      gate.awaitEntered();
      String shown = app.get("stampede/rows").text("/loadsInFlight/0/key");
      gate.open();
      load.join();

      assertThat(shown).isEqualTo("******");
    }
  }

  private static void assertEachIsReached(WebApplication app, String parameter, String ofA)
      throws Exception {
    put(app, "a", "b");
    WebApplication.Reply unnamed = app.get("stampede/rows", "key", "1");
    assertThat(unnamed.at("/records")).isEmpty();
    assertThat(unnamed.text("/note")).contains("'" + parameter + "'");
    assertThat(app.get("stampede/rows", "key", "1", parameter, ofA).at("/records")).hasSize(1);

    assertThat(app.post("action", "evict", "cache", "rows", "key", "1").text("/message"))
        .contains("'" + parameter + "'");
    assertThat(app.post("action", "clear", "cache", "rows").text("/message"))
        .contains("'" + parameter + "'");
    assertThat(holders(app)).containsExactly("a", "b");

    assertThat(
            app.post("action", "evict", "cache", "rows", "key", "1", parameter, ofA)
                .text("/message"))
        .isEqualTo("The key was evicted.");
    assertThat(holders(app)).containsExactly("b");

    put(app, "a");
    assertThat(app.get("stampede/rows", "show", "keys").at("/keys")).isEmpty();
    assertThat(app.get("stampede/rows", "show", "keys", parameter, ofA).at("/keys")).hasSize(1);
    app.post("action", "evict-prefix", "cache", "rows", "keyPrefix", "1", parameter, ofA);
    assertThat(holders(app)).containsExactly("b");

    put(app, "a");
    app.post("action", "clear", "cache", "rows", parameter, ofA);
    assertThat(holders(app)).containsExactly("b");
    as("b", () -> cache(app).invalidate());
  }

  private static void put(WebApplication app, String... tenants) {
    Stream.of(tenants).forEach(tenant -> as(tenant, () -> cache(app).get(1, () -> "old")));
  }

  private static List<String> holders(WebApplication app) {
    return Stream.of("a", "b")
        .filter(tenant -> as(tenant, () -> cache(app).get(1) != null))
        .toList();
  }

  private static StampedeCache cache(WebApplication app) {
    return app.context().getBean(StampedeCacheManager.class).getCache("rows");
  }

  private static <T> T as(String tenant, Supplier<T> call) {
    TENANT.set(tenant);
    try {
      return call.get();
    } finally {
      TENANT.remove();
    }
  }

  private static WebApplication start(Class<?> beans) {
    return WebApplication.start(
        WebApplicationType.SERVLET,
        TestRedis.shared(),
        List.of(beans),
        "management.endpoint.stampede.access=unrestricted",
        "management.endpoint.stampede.show-keys=always");
  }

  static class Resolver {
    @Bean
    StampedeTenantResolver tenants() {
      return TENANT::get;
    }

    @Bean
    SanitizingFunction hideKeys() {
      return data -> data.getKey().equals("stampede.keys.rows") ? data.withSanitizedValue() : data;
    }
  }

  static class Prefix {
    @Bean
    RedisCacheConfiguration configuration() {
      return RedisCacheConfiguration.defaultCacheConfig()
          .computePrefixWith(
              name -> Objects.requireNonNullElse(TENANT.get(), "public") + ":" + name + "::");
    }
  }
}
