package io.github.stampede.sample.demo;

import io.github.stampede.testbed.RedisProcess;
import java.util.Optional;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.event.EventListener;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/** Measures one herd on each side when the app has started, and prints what each cost. */
@Component
@ConditionalOnProperty(name = "demo.first-result", matchIfMissing = true)
class FirstResult {
  private static final String ROW = "  %-28s %16s %14s %8s";

  private final Demo demo;
  private final Environment environment;
  private final Optional<RedisProcess> embeddedRedis;

  FirstResult(Demo demo, Environment environment, Optional<RedisProcess> embeddedRedis) {
    this.demo = demo;
    this.environment = environment;
    this.embeddedRedis = embeddedRedis;
  }

  @EventListener(ApplicationReadyEvent.class)
  void print() throws InterruptedException {
    Demo.Herds herds = demo.releaseHerds();
    System.out.printf(
        """

        %d callers ask for one cold key at once. A query takes %d ms, on a pool of %d connections.

        %s
        %s
        %s

        Redis:      %s
        Live demo:  http://localhost:%s/
        Catalogue:  http://localhost:%<s/products/1
        Ctrl-C stops the app.

        """,
        Herd.CALLERS,
        Herd.QUERY_TIME.toMillis(),
        DemoDatabase.CONNECTIONS,
        ROW.formatted("", "database queries", "slowest call", "failed"),
        row("Spring's RedisCacheManager", herds.spring()),
        row("Stampede", herds.stampede()),
        embeddedRedis
            .map(redis -> "embedded, at " + redis.address())
            .orElse("the one that spring.data.redis.* names"),
        environment.getProperty("local.server.port"));
  }

  private static String row(String name, Herd herd) {
    return ROW.formatted(name, herd.queries(), herd.slowest().toMillis() + " ms", herd.failed());
  }
}
