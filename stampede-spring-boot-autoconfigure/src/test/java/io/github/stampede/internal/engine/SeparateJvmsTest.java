package io.github.stampede.internal.engine;

import static io.github.stampede.internal.engine.EngineFleet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

@Tag("redis")
class SeparateJvmsTest {
  private static final int CALLERS = 250;
  private static final Duration LEASE = Duration.ofSeconds(3);

  private final EngineFleet fleet = new EngineFleet();
  private final RedisProcess redis = RedisProcess.start();
  private final List<Process> children = new ArrayList<>();

  @AfterEach
  void stop() {
    children.forEach(Process::destroyForcibly);
    fleet.close();
    redis.close();
  }

  @Test
  void aThousandCallersInFourJvmsCauseOneLoad() throws Exception {
    for (int i = 0; i < 4; i++) {
      startChild();
    }
    eventually(() -> assertThat(redis.call("GET", "gathered")).isEqualTo("4"));

    redis.call("RPUSH", "go", "1", "1", "1", "1");

    for (Process child : children) {
      assertThat(child.waitFor(60, TimeUnit.SECONDS)).isTrue();
    }
    assertThat(redis.call("GET", "loads")).isEqualTo("1");
    assertThat(redis.call("GET", "answered")).isEqualTo("1000");
  }

  @Test
  void whenTheHolderIsKilledAWaiterLoadsAsItsLeaseLapses() throws Exception {
    Process holder = startChild();
    eventually(() -> assertThat(redis.call("GET", "loads")).isEqualTo("1"));
    List<TestNode> nodes = fleet.nodes(3, Policy.builder(), redis);
    AtomicInteger loads = new AtomicInteger();
    List<CompletableFuture<Object>> herd =
        fleet.herd(nodes, 30, node -> node.get("hot", () -> "v" + loads.incrementAndGet()));
    eventually(() -> assertThat(EngineFleet.waiters(nodes)).isEqualTo(30));

    holder.destroyForcibly().waitFor();

    assertThat(nodes.get(0).inspect("hot").leaseLeft()).isLessThanOrEqualTo(LEASE);
    assertThat(redis.list("KEYS", fleet.prefix() + "*"))
        .isNotEmpty()
        .allSatisfy(key -> assertThat(redis.number("PTTL", key.toString())).isNotEqualTo(-1));
    assertThat(EngineFleet.results(herd)).containsOnly("v1");
  }

  private Process startChild() throws IOException {
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx128m",
                "-cp",
                System.getProperty("java.class.path"),
                Child.class.getName(),
                redis.host(),
                Integer.toString(redis.port()),
                fleet.prefix())
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    children.add(child);
    return child;
  }

  /** A node with its own herd. It reports, and is told to go on, through plain Redis keys. */
  static final class Child {
    private Child() {}

    public static void main(String[] args) throws IOException {
      String host = args[0];
      int port = Integer.parseInt(args[1]);
      var connections = new LettuceConnectionFactory(host, port);
      connections.start();
      var redis = new StringRedisTemplate(connections);
      EngineFleet fleet = new EngineFleet(args[2], EngineFleet.PATIENT);
      TestNode node =
          fleet.node(Policy.builder().lease(LEASE).loadTimeout(Duration.ofMinutes(2)), host, port);
      AtomicInteger loading = new AtomicInteger();
      List<CompletableFuture<Object>> herd =
          fleet.herd(
              List.of(node),
              CALLERS,
              same ->
                  same.get(
                      "hot",
                      () -> {
                        redis.opsForValue().increment("loads");
                        loading.incrementAndGet();
                        return "value" + redis.opsForList().leftPop("go", Duration.ofSeconds(55));
                      }));
      EngineFleet.eventually(() -> assertThat(node.waiters() + loading.get()).isEqualTo(CALLERS));
      redis.opsForValue().increment("gathered");
      redis
          .opsForValue()
          .increment(
              "answered", EngineFleet.results(herd).stream().filter("value1"::equals).count());
      System.exit(0);
    }
  }
}
