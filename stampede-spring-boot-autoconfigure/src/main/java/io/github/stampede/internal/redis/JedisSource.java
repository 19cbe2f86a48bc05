package io.github.stampede.internal.redis;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.jedis.JedisConnection;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.exceptions.JedisException;
import redis.clients.jedis.providers.ClusterConnectionProvider;

/** Adds what only Jedis can do: reach one node of a Cluster, and cut a blocked connection. */
final class JedisSource extends ConnectionSource {
  private final JedisConnectionFactory factory;

  private JedisSource(JedisConnectionFactory factory) {
    super(factory);
    this.factory = factory;
  }

  static ConnectionSource of(RedisConnectionFactory factory) {
    return new JedisSource((JedisConnectionFactory) factory);
  }

  @Override
  Deployment deployment() {
    RedisClusterConfiguration cluster = factory.getClusterConfiguration();
    RedisSentinelConfiguration sentinel = factory.getSentinelConfiguration();
    if (cluster != null) {
      return new Deployment.Cluster(Address.of(cluster.getClusterNodes()));
    }
    // Jedis's pool asks the sentinels itself.
    return new Deployment.Fixed(
        List.of(
            sentinel == null
                ? new Address(factory.getHostName(), factory.getPort())
                : new Address(requireNonNull(requireNonNull(sentinel.getMaster()).getName()), 0)));
  }

  @Override
  int database() {
    return factory.getDatabase();
  }

  @Override
  boolean followsFailovers() {
    return factory.isRedisSentinelAware();
  }

  @Override
  RedisConnection open(Address address) {
    if (!factory.isRedisClusterAware()) {
      return super.open(address);
    }
    try (RedisConnection cluster = factory.getConnection()) {
      // The cluster client's own commands would retry for seconds, and pick their own node.
      Object provider =
          new DirectFieldAccessor(cluster.getNativeConnection()).getPropertyValue("provider");
      Jedis node =
          new Jedis(
              ((ClusterConnectionProvider) requireNonNull(provider))
                  .getConnection(new HostAndPort(address.host(), address.port())));
      return new JedisConnection(node);
    }
  }

  @Override
  void sever(RedisConnection connection) {
    if (connection.getNativeConnection() instanceof Jedis jedis) {
      jedis.getConnection().setBroken();
      try {
        jedis.disconnect();
      } catch (JedisException unflushed) {
        // The socket is closed all the same.
      }
    }
  }

  @Override
  void discard(RedisConnection connection) {
    sever(connection);
    if (connection.getNativeConnection() instanceof Jedis jedis) {
      // Spring's close would unsubscribe, and for that Jedis would open a new socket without a
      // password or database, and give it to the pool as healthy.
      jedis.close();
    } else {
      connection.close();
    }
  }

  @Override
  boolean pipelines() {
    return true;
  }
}
