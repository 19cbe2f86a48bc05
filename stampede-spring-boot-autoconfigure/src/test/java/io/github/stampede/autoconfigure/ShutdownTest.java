package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.internal.manager.ManagerExtension;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.web.context.WebServerGracefulShutdownLifecycle;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.SmartLifecycle;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

@Tag("redis")
class ShutdownTest {
  private final ApplicationContextRunner node = Contexts.on(TestRedis.shared());

  @Test
  void theManagerClosesAfterTheWebServerHasDrainedAndBeforeItsConnectionFactoryStops() {
    List<String> events = new CopyOnWriteArrayList<>();
    AtomicReference<LettuceConnectionFactory> factory = new AtomicReference<>();
    ManagerExtension recorder =
        new ManagerExtension() {
          @Override
          public void closing(ManagerRuntime assembly) {
            events.add("closing, with Redis " + (factory.get().isRunning() ? "open" : "closed"));
          }
        };
    SmartLifecycle server =
        new SmartLifecycle() {
          private volatile boolean running;

          @Override
          public void start() {
            running = true;
          }

          @Override
          public void stop() {
            running = false;
            events.add("drained");
          }

          @Override
          public boolean isRunning() {
            return running;
          }

          @Override
          public int getPhase() {
            return WebServerGracefulShutdownLifecycle.SMART_LIFECYCLE_PHASE - 1024;
          }
        };
    node.withBean("recorder", ManagerExtension.class, () -> recorder)
        .withBean("server", SmartLifecycle.class, () -> server)
        .run(context -> factory.set(context.getBean(LettuceConnectionFactory.class)));
    assertThat(events).containsExactly("drained", "closing, with Redis open");
  }

  @Test
  void noThreadOutlivesTheContext() {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    Supplier<List<String>> ours =
        () ->
            Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> !before.contains(thread))
                .map(Thread::getName)
                .filter(name -> name.startsWith("stampede"))
                .toList();
    node.run(
        context -> {
          assertThat(context.getBean(CacheManager.class).getCache("a").get("k", () -> "v"))
              .isEqualTo("v");
          assertThat(ours.get()).isNotEmpty();
        });
    await().atMost(Duration.ofSeconds(30)).untilAsserted(() -> assertThat(ours.get()).isEmpty());
  }

  @Test
  void aContextThatIsStoppedAndStartedAgainStillUsesRedis() {
    node.run(
        first ->
            node.run(
                second -> {
                  first.stop();
                  first.start();
                  second.getBean(CacheManager.class).getCache("a").put("k", "v");
                  Cache cache = first.getBean(CacheManager.class).getCache("a");
                  await()
                      .atMost(Duration.ofSeconds(60))
                      .untilAsserted(() -> assertThat(cache.get("k", String.class)).isEqualTo("v"));
                }));
  }
}
