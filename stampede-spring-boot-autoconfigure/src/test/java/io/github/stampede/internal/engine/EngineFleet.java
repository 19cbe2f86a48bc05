package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.redis.RedisSettings;
import io.github.stampede.internal.redis.RedisStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.system.SystemEnvironment;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** Nodes that share nothing but a real Redis, and threads to call them from. */
final class EngineFleet implements AutoCloseable {
  /** Long enough that no slow machine passes for an outage. */
  static final Duration PATIENT = Duration.ofSeconds(30);

  private final String prefix;
  private final Duration timeout;
  private final List<Runnable> closers = new ArrayList<>();
  private final ExecutorService callers = Executors.newCachedThreadPool();

  EngineFleet() {
    this("test-" + UUID.randomUUID() + ":", PATIENT);
  }

  EngineFleet(String prefix, Duration timeout) {
    this.prefix = prefix;
    this.timeout = timeout;
  }

  static void eventually(ThrowingRunnable assertion) {
    Awaitility.await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(2))
        .atMost(Duration.ofSeconds(60))
        .untilAsserted(assertion);
  }

  static int waiters(List<TestNode> nodes) {
    return nodes.stream().mapToInt(TestNode::waiters).sum();
  }

  String prefix() {
    return prefix;
  }

  TestNode node(PolicyBuilder policy) {
    return nodes(1, policy).get(0);
  }

  List<TestNode> nodes(int count, PolicyBuilder policy) {
    return nodes(count, policy, TestRedis.shared());
  }

  List<TestNode> nodes(int count, PolicyBuilder policy, RedisNode redis) {
    return IntStream.range(0, count)
        .mapToObj(i -> node(policy, redis.host(), redis.port()))
        .toList();
  }

  TestNode node(PolicyBuilder policy, String host, int port) {
    return node(new CacheDefinition(TestNode.CACHE, policy.build()), host, port);
  }

  /** Starts a node, and waits until it hears from Redis. */
  TestNode node(CacheDefinition settings, String host, int port) {
    TestNode node = unconnectedNode(settings, host, port);
    awaitConnected(node);
    return node;
  }

  TestNode unconnectedNode(CacheDefinition settings, String host, int port) {
    LettuceConnectionFactory connections = new LettuceConnectionFactory(host, port);
    connections.start();
    SystemEnvironment env = new SystemEnvironment(EngineFleet.class.getClassLoader());
    Store store =
        new RedisStore(
            connections, new RedisSettings(prefix, timeout, Duration.ofSeconds(30)), env);
    TestNode node = TestNode.start(store, env, settings);
    closers.add(
        () -> {
          node.engine().close(Duration.ZERO);
          env.close();
          connections.destroy();
        });
    return node;
  }

  static void awaitConnected(TestNode node) {
    long since = System.nanoTime() - Duration.ofMillis(300).toNanos();
    eventually(
        () -> {
          assertThat(node.store().heardAt() - since).isPositive();
          assertThat(node.engine().isDegraded()).isFalse();
        });
  }

  /** Makes a blocking call on a thread of its own. */
  <T> CompletableFuture<T> call(Supplier<T> call) {
    return CompletableFuture.supplyAsync(call, callers);
  }

  /** Spreads blocking calls over the nodes. */
  <T> List<CompletableFuture<T>> herd(List<TestNode> nodes, int size, Function<TestNode, T> call) {
    return IntStream.range(0, size)
        .mapToObj(i -> call(() -> call.apply(nodes.get(i % nodes.size()))))
        .toList();
  }

  static <T> T result(CompletableFuture<T> call) {
    return call.orTimeout(60, TimeUnit.SECONDS).join();
  }

  static <T> List<T> results(List<CompletableFuture<T>> calls) {
    return calls.stream().map(EngineFleet::result).toList();
  }

  @Override
  public void close() {
    callers.shutdownNow();
    closers.parallelStream().forEach(Runnable::run);
  }
}
