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
import redis.clients.jedis.providers.ConnectionProvider;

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
    RedisConnection theirs = factory.getConnection();
    Object client = theirs.getNativeConnection();
    if (client instanceof Jedis jedis) {
      return new Pinned(jedis);
    }
    DirectFieldAccessor fields = new DirectFieldAccessor(client);
    if (fields.isReadableProperty("jedis")
        && fields.getPropertyValue("jedis") instanceof Jedis adapted) {
      return new Pinned(adapted);
    }
    // A client that would take a connection for each command, and on a Cluster pick its own node.
    try (theirs) {
      ConnectionProvider provider =
          (ConnectionProvider) requireNonNull(fields.getPropertyValue("provider"));
      return new Pinned(
          new Jedis(
              provider instanceof ClusterConnectionProvider cluster
                  ? cluster.getConnection(new HostAndPort(address.host(), address.port()))
                  : provider.getConnection()));
    }
  }

  @Override
  void sever(RedisConnection connection) {
    Jedis jedis = ((Pinned) connection).pinned;
    jedis.getConnection().setBroken();
    try {
      jedis.disconnect();
    } catch (JedisException unflushed) {
      // The socket is closed all the same.
    }
  }

  @Override
  boolean pipelines() {
    return true;
  }

  /** Spring's commands on one socket from the application's pool. */
  private static final class Pinned extends JedisConnection {
    private final Jedis pinned;

    Pinned(Jedis jedis) {
      super(jedis, null, jedis.getDB());
      pinned = jedis;
    }

    /**
     * Spring's close would unsubscribe. If the socket has been cut, Jedis would open another for
     * that, without a password or database, and give it to the pool as healthy.
     */
    @Override
    public void close() {
      pinned.close();
    }
  }
}
