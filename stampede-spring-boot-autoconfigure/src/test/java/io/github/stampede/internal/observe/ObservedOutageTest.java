package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.observe.WebApplication.Reply;
import io.github.stampede.testbed.Limit;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.ServiceProxy;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;

/** What an operator sees while Redis is away. */
class ObservedOutageTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @Test
  @Tag("redis")
  void anOutageIsDegradedAndKeepsTheApplicationInService() throws Exception {
    try (RedisProcess redis = RedisProcess.start();
        WebApplication app = start(redis, "management.health.redis.enabled=false")) {
      Reads reads = app.cache("products");
      MeterRegistry registry = app.context().getBean(MeterRegistry.class);
      awaitStatus(app, "UP");

      redis.kill();
      awaitStatus(app, "DEGRADED");
      reads.get("k", () -> "value");
      reads.get("k", () -> "again");
      Reply eviction = app.post("action", "evict", "cache", "products", "key", "k");

      assertThat(
              List.of(app.get("health"), app.get("health/readiness"), app.get("health/liveness")))
          .allSatisfy(reply -> assertThat(reply.status()).isEqualTo(200))
          .allSatisfy(reply -> assertThat(reply.text("/status")).isEqualTo("UP"));
      assertThat(app.get("health/stampede").status()).isEqualTo(200);
      assertThat(app.get("health/stampede").text("/details/cacheManager/replayBacklog"))
          .isEqualTo("1");
      assertThat(app.get("stampede").text("/cacheManagers/cacheManager/breakerOpen"))
          .isEqualTo("true");
      assertThat(eviction.status()).isEqualTo(503);
      assertThat(eviction.text("/message")).contains("replay");
      assertThat(app.get("stampede/products", "key", "k").status()).isEqualTo(503);
      assertThat(app.post("action", "switch-off", "cache", "products").status()).isEqualTo(503);
      assertThat(registry.get("stampede.breaker.open").gauge().value()).isEqualTo(1);
      assertThat(registry.get("stampede.replay.backlog").gauge().value()).isEqualTo(1);
      assertThat(new Readings(registry, "products").counts())
          .containsEntry("results fallback fresh", 1L)
          .containsEntry("redis.failures", 2L);

      redis.restart();
      awaitStatus(app, "UP");
      await()
          .atMost(PATIENCE)
          .until(() -> registry.get("stampede.replay.backlog").gauge().value() == 0);
    }
  }

  @Test
  @Tag("redis")
  void bootsOwnRedisIndicatorFailsHealthButNotTheProbes() throws Exception {
    try (RedisProcess redis = RedisProcess.start();
        WebApplication app = start(redis, "spring.data.redis.timeout=2s")) {
      await().atMost(PATIENCE).until(() -> app.get("health").status() == 200);

      redis.freeze();
      awaitStatus(app, "DEGRADED");
      Reply health = app.get("health");
      Reply readiness = app.get("health/readiness");
      redis.thaw();

      assertThat(health.status()).isEqualTo(503);
      assertThat(health.text("/components/redis/status")).isEqualTo("DOWN");
      assertThat(readiness.status()).isEqualTo(200);
    }
  }

  @Test
  @Tag("redis")
  void aRefusedCommandIsDegradedWithItsRemedy() throws Exception {
    try (RedisProcess redis = RedisProcess.start();
        WebApplication app = start(redis, "management.health.redis.enabled=false")) {
      awaitStatus(app, "UP");
      redis.call("ACL", "SETUSER", "default", "-mget");

      app.cache("products").get("k", () -> "value");

      assertThat(app.get("health/stampede").text("/status")).isEqualTo("DEGRADED");
      assertThat(app.get("health/stampede").text("/details/cacheManager/problems/0"))
          .contains("refused a command", "ACL must allow");
    }
  }

  @Test
  @Tag("redis")
  void aLocalTierWithoutASubscriptionIsDegradedWithItsRemedy() throws Exception {
    try (RedisProcess redis = RedisProcess.start();
        ServiceProxy proxy = ServiceProxy.start(redis, Limit.NO_SUBSCRIBE);
        WebApplication app = start(proxy, "stampede.defaults.local.enabled=true")) {
      app.cache("products").get("k", () -> "value");

      awaitStatus(app, "DEGRADED");

      assertThat(app.get("health/stampede").text("/details/cacheManager/problems/0"))
          .contains("the local tier is not used", "allows SUBSCRIBE");
    }
  }

  @Test
  void theIndicatorCanBeTurnedOff() {
    var application = Applications.observed(Contexts.inMemory());
    application.run(context -> assertThat(context).hasBean("stampedeHealthIndicator"));
    application
        .withPropertyValues("management.health.stampede.enabled=false")
        .run(context -> assertThat(context).doesNotHaveBean("stampedeHealthIndicator"));
  }

  private static WebApplication start(RedisNode redis, String property) {
    return WebApplication.start(
        WebApplicationType.SERVLET,
        redis,
        List.of(),
        property,
        "stampede.redis.timeout=1s",
        "stampede.redis.fallback-ttl=2m",
        "management.endpoint.health.show-details=always",
        "management.endpoint.health.probes.enabled=true",
        "management.endpoint.stampede.access=unrestricted");
  }

  private static void awaitStatus(WebApplication app, String status) {
    await().atMost(PATIENCE).until(() -> app.get("health/stampede").text("/status").equals(status));
  }
}
