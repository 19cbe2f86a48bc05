package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.testbed.RedisProcess;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;

/** Two applications that have been running long enough to listen only to what concerns them. */
@Tag("redis")
class EvictionsAcrossNodesTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @Test
  void aLocalCopyIsDroppedByAnotherNodesEvictionThoughItsCacheCameLate() {
    try (RedisProcess redis = RedisProcess.start();
        WebApplication reader = start(redis, "stampede.defaults.local.enabled=true");
        WebApplication writer = start(redis, "stampede.defaults.local.enabled=false")) {
      await()
          .atMost(PATIENCE)
          .until(
              () -> {
                List.of(reader, writer).forEach(app -> app.cache("early").get("k", () -> "value"));
                return redis.number("PUBLISH", "fleet:notices:0", "no notice") == 0;
              });
      Readings readings = new Readings(reader.context().getBean(MeterRegistry.class), "late");
      await()
          .atMost(PATIENCE)
          .until(
              () -> {
                reader.cache("late").get("k", () -> "old");
                return readings.counts().containsKey("results local fresh");
              });

      writer.manager().getCache("late").evict("k");

      await()
          .atMost(PATIENCE)
          .until(() -> reader.cache("late").get("k", () -> "new").value().equals("new"));
      assertThat(redis.number("PUBLISH", "fleet:notices:0:cache:late", "no notice")).isOne();
    }
  }

  private static WebApplication start(RedisProcess redis, String property) {
    return WebApplication.start(
        WebApplicationType.NONE,
        redis,
        List.of(),
        property,
        "stampede.key-prefix=fleet:",
        "stampede.defaults.local.ttl=10m");
  }
}
