package io.github.stampede.internal.redis;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.springframework.data.redis.connection.RedisClusterConnection;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;
import org.springframework.util.ClassUtils;

/** Where blocking connections come from. This much works with any client that has one primary. */
class ConnectionSource {
  private final RedisConnectionFactory factory;
  private volatile String followed = "";

  ConnectionSource(RedisConnectionFactory factory) {
    this.factory = factory;
  }

  static ConnectionSource of(RedisConnectionFactory factory) {
    if (ClassUtils.isPresent("redis.clients.jedis.Jedis", ConnectionSource.class.getClassLoader())
        && factory instanceof JedisConnectionFactory) {
      return JedisSource.of(factory);
    }
    return new ConnectionSource(factory);
  }

  Deployment deployment() {
    return new Deployment.Fixed(List.of(new Address(factory.getClass().getSimpleName(), 0)));
  }

  int database() {
    return 0;
  }

  /** Whether the client may come to hand out connections to another server while this one lives. */
  boolean followsFailovers() {
    return false;
  }

  /** Notes the server that commands now go to, and returns its identity. */
  final String follow(RedisConnection connection) {
    String server = identify(connection);
    followed = server;
    return server;
  }

  /** A connection that was out during a failover returns to the pool, and is handed out again. */
  final boolean isAstray(RedisConnection connection) {
    return followsFailovers() && !identify(connection).equals(followed);
  }

  static String identify(RedisConnection connection) {
    return requireNonNull(connection.serverCommands().info("server")).getProperty("run_id", "");
  }

  RedisConnection open(Address address) {
    RedisConnection connection = factory.getConnection();
    if (connection instanceof RedisClusterConnection) {
      connection.close();
      throw new IllegalStateException(
          "Redis Cluster needs a LettuceConnectionFactory or a JedisConnectionFactory, not "
              + factory.getClass().getName());
    }
    return connection;
  }

  /** Wakes a thread that waits on the connection and keeps it from reuse, if the client can. */
  void sever(RedisConnection connection) {}

  /** Whether a pipeline is known to give every reply, even when one of them is an error. */
  boolean pipelines() {
    return false;
  }
}
