package io.github.stampede.internal.behind;

import io.github.stampede.StampedeWriter;
import io.github.stampede.many.RedisDeployment;
import io.github.stampede.many.Resources;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.TcpProxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.jedis.JedisClientConfiguration;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;

/** Nodes that share a table and a key prefix, and end with the test. */
abstract class WritingFleet {
  enum Setup {
    LETTUCE,
    CLUSTER,
    JEDIS,
    JEDIS_CLUSTER,
    MEMORY
  }

  @RegisterExtension final Resources resources = new Resources();
  final String prefix = UUID.randomUUID() + ":";
  final PositionTable table = new PositionTable();

  WritingNode node(Setup setup, String... properties) {
    return node(connect(setup), table.writer(), context -> {}, properties);
  }

  WritingNode node(RedisConnectionFactory redis, String... properties) {
    return node(redis, table.writer(), context -> {}, properties);
  }

  WritingNode node(
      RedisConnectionFactory redis,
      StampedeWriter<?, ?> writer,
      Consumer<GenericApplicationContext> more,
      String... properties) {
    List<String> all = new ArrayList<>(List.of("stampede.key-prefix=" + prefix));
    all.add("stampede.store=" + (redis == null ? "memory" : "redis"));
    all.addAll(List.of(properties));
    return resources.add(WritingNode.start(redis, table, writer, more, all));
  }

  RedisConnectionFactory connect(Setup setup) {
    return switch (setup) {
      case LETTUCE -> resources.add(RedisDeployment.STANDALONE.connect());
      case CLUSTER -> resources.add(RedisDeployment.CLUSTER.connect());
      case JEDIS, JEDIS_CLUSTER -> jedis(setup);
      case MEMORY -> null;
    };
  }

  RedisConnectionFactory connect(RedisNode server) {
    return resources.add(RedisDeployment.connect(server.host(), server.port()));
  }

  RedisConnectionFactory connect(TcpProxy network) {
    return resources.add(RedisDeployment.connect(network.host(), network.port()));
  }

  static RedisNode standalone() {
    return RedisDeployment.STANDALONE.primaries().get(0);
  }

  private RedisConnectionFactory jedis(Setup setup) {
    JedisClientConfiguration client =
        JedisClientConfiguration.builder().readTimeout(WritingNode.PATIENCE).usePooling().build();
    JedisConnectionFactory factory =
        setup == Setup.JEDIS
            ? new JedisConnectionFactory(
                new RedisStandaloneConfiguration(standalone().host(), standalone().port()), client)
            : new JedisConnectionFactory(
                new RedisClusterConfiguration(
                    RedisDeployment.CLUSTER.primaries().stream().map(RedisNode::address).toList()),
                client);
    factory.afterPropertiesSet();
    resources.<AutoCloseable>add(factory::destroy);
    return factory;
  }

  static void eventually(String what, BooleanSupplier condition) {
    long end = System.nanoTime() + WritingNode.PATIENCE.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - end > 0) {
        throw new AssertionError("Never came true: " + what);
      }
      LockSupport.parkNanos(Duration.ofMillis(2).toNanos());
    }
  }

  static void await(CountDownLatch latch) {
    try {
      if (!latch.await(WritingNode.PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
        throw new AssertionError("A latch was never opened");
      }
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }
}
