package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.route.Routes;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Makes stores that share a key prefix of their own, and closes them. */
final class Nodes implements AutoCloseable {
  /** For tests in which nothing is meant to time out. */
  static final Duration PATIENT = Duration.ofSeconds(30);

  static final Duration DEFAULT = Duration.ofMillis(500);

  private final String prefix = "test-" + UUID.randomUUID() + ":";
  private final Deque<Runnable> closers = new ArrayDeque<>();

  static void assertFails(CompletableFuture<?> future) {
    assertThat(future.handle((value, failure) -> failure).join())
        .isInstanceOf(StoreException.class);
  }

  /** A factory as tracing and monitoring libraries hand it out. */
  static RedisConnectionFactory wrapped(RedisConnectionFactory factory) {
    ProxyFactory wrapper = new ProxyFactory(RedisConnectionFactory.class, Lifecycle.class);
    wrapper.setTarget(factory);
    return (RedisConnectionFactory) wrapper.getProxy();
  }

  static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  /** A newer Jedis pool opens an unused connection for each that is discarded, which is its own. */
  static void awaitNoConnection(RedisNode server) {
    Pattern used = Pattern.compile("cmd=(time|eval|evalsha|get|ping|subscribe|unsubscribe|info) ");
    StoreNode.eventually(
        "no connections", () -> !used.matcher(server.text("CLIENT", "LIST")).find());
  }

  String prefix() {
    return prefix;
  }

  /** The name of an entry in Redis. */
  String name(Key key) {
    return new RedisKeyNames(prefix).of(key).name();
  }

  /** A store on this factory, with neither of them started. */
  RedisStore store(RedisConnectionFactory factory, Duration timeout, Duration evictionMemory) {
    RedisStore store =
        new RedisStore(
            factory, new RedisSettings(prefix, timeout, evictionMemory), System::nanoTime);
    if (factory instanceof Lifecycle lifecycle) {
      closers.push(lifecycle::stop);
    }
    closers.push(store::close);
    return store;
  }

  /** A connection without a store. */
  Dispatcher dispatcher(Client client, RedisNode server) {
    RedisConnectionFactory factory = client.factory(Client.standalone(server));
    ((Lifecycle) factory).start();
    closers.push(((Lifecycle) factory)::stop);
    Routes routes =
        new Routes(factory, new RedisKeyNames(prefix), PATIENT, System::nanoTime, notice -> {});
    closers.push(routes::close);
    return routes.byDefault();
  }

  /** A node that may not have connected yet. */
  StoreNode start(RedisConnectionFactory factory, Duration timeout) {
    if (factory instanceof Lifecycle lifecycle) {
      lifecycle.start();
    }
    return StoreNode.start(store(factory, timeout, StoreNode.MINUTE));
  }

  /** A node that is connected and subscribed. */
  StoreNode join(RedisConnectionFactory factory, Duration timeout) {
    return awaitHealthy(start(factory, timeout));
  }

  StoreNode join(Client client, RedisNode server, Duration timeout) {
    return join(client.factory(Client.standalone(server)), timeout);
  }

  static StoreNode awaitHealthy(StoreNode node) {
    long now = System.nanoTime();
    StoreNode.eventually(
        "a connection and a subscription",
        () -> !node.store().isDegraded() && node.store().heardAt() - now > 0);
    return node;
  }

  @Override
  public void close() {
    while (!closers.isEmpty()) {
      closers.pop().run();
    }
  }
}
