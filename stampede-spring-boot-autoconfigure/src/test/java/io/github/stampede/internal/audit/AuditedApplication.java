package io.github.stampede.internal.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.github.stampede.autoconfigure.StampedeAutoConfiguration;
import io.github.stampede.autoconfigure.StampedeObservabilityAutoConfiguration;
import io.github.stampede.internal.observe.endpoint.StampedeEndpoint;
import io.github.stampede.testbed.TestRedis;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration;
import org.springframework.boot.autoconfigure.data.redis.RedisAutoConfiguration;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;

/**
 * An application on the shared Redis that audits every hit, seen through its meters and endpoint.
 */
final class AuditedApplication implements AutoCloseable {
  final AuditedShop.Table table = new AuditedShop.Table();
  final AuditedShop shop;
  private final AnnotationConfigApplicationContext context =
      new AnnotationConfigApplicationContext();
  private final MeterRegistry meters = new SimpleMeterRegistry();
  private final Map<String, Double> taken = new HashMap<>();

  @ImportAutoConfiguration({
    StampedeAutoConfiguration.class,
    StampedeObservabilityAutoConfiguration.class,
    CacheAutoConfiguration.class,
    RedisAutoConfiguration.class
  })
  static class WithStarter {}

  AuditedApplication(Consumer<AnnotationConfigApplicationContext> beans, String... properties) {
    TestPropertyValues.of(
            "spring.data.redis.host=" + TestRedis.shared().host(),
            "spring.data.redis.port=" + TestRedis.shared().port(),
            "management.endpoints.web.exposure.include=stampede",
            "stampede.key-prefix=" + UUID.randomUUID() + ":",
            "stampede.redis.timeout=20s",
            "stampede.defaults.audit=1",
            "stampede.defaults.audit-delay=1ms",
            "stampede.defaults.audit-rate=1000")
        .and(properties)
        .applyTo(context);
    context.registerBean(MeterRegistry.class, () -> meters);
    context.registerBean(AuditedShop.Table.class, () -> table);
    context.register(AuditedShop.class);
    beans.accept(context);
    context.register(WithStarter.class);
    context.refresh();
    shop = context.getBean(AuditedShop.class);
  }

  /** Waits for a cache's next audits, and checks the results of all since the last such call. */
  void expect(String cache, int agreed, int stale, int inconclusive) {
    Map<String, Integer> expected =
        Map.of("agreed", agreed, "stale", stale, "inconclusive", inconclusive);
    await()
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(5))
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                expected.keySet().stream().mapToDouble(result -> added(cache, result)).sum()
                    >= agreed + stale + inconclusive);
    expected.forEach(
        (result, count) ->
            assertThat(added(cache, result))
                .as(() -> result + " in " + report(cache))
                .isEqualTo(count.doubleValue()));
    expected.forEach(
        (result, count) -> taken.merge(cache + result, count.doubleValue(), Double::sum));
  }

  /** The endpoint's view of a cache's audits. */
  JsonNode report(String cache) {
    JsonNode all =
        new ObjectMapper()
            .valueToTree(
                context
                    .getBean(StampedeEndpoint.class)
                    .describe(SecurityContext.NONE, null, cache, null, null, null, null, null, null)
                    .getBody());
    return all.get("audit");
  }

  private double added(String cache, String result) {
    FunctionCounter counter =
        meters.get("stampede.audits").tags("cache", cache, "result", result).functionCounter();
    return counter.count() - taken.getOrDefault(cache + result, 0.0);
  }

  @Override
  public void close() {
    context.close();
  }
}
