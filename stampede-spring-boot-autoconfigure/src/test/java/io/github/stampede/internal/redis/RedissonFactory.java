package io.github.stampede.internal.redis;

import static java.util.Objects.requireNonNull;

import org.redisson.config.BaseConfig;
import org.redisson.config.Config;
import org.redisson.spring.data.connection.RedissonConnectionFactory;
import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;

/** Redisson's factory, which a test can start and stop like Spring's. It reads from replicas. */
public final class RedissonFactory extends RedissonConnectionFactory implements Lifecycle {

  private volatile boolean running;

  private RedissonFactory(Config config) {
    super(config);
  }

  static RedisConnectionFactory of(RedisConfiguration redis) {
    return new RedissonFactory(config(redis));
  }

  /** Redisson's defaults, with fewer threads and idle connections. */
  public static Config config(RedisConfiguration redis) {
    Config config = new Config().setThreads(2).setNettyThreads(2).setLazyInitialization(true);
    BaseConfig<?> servers;
    if (redis instanceof RedisClusterConfiguration cluster) {
      servers =
          config
              .useClusterServers()
              .addNodeAddress(
                  cluster.getClusterNodes().stream()
                      .map(node -> "redis://" + node.asString())
                      .toArray(String[]::new))
              .setMasterConnectionMinimumIdleSize(1)
              .setSlaveConnectionMinimumIdleSize(1);
    } else if (redis instanceof RedisSentinelConfiguration sentinel) {
      servers =
          config
              .useSentinelServers()
              .setMasterName(requireNonNull(sentinel.getMaster()).getName())
              .addSentinelAddress(
                  sentinel.getSentinels().stream()
                      .map(node -> "redis://" + node.asString())
                      .toArray(String[]::new))
              .setDatabase(sentinel.getDatabase())
              .setMasterConnectionMinimumIdleSize(1)
              .setSlaveConnectionMinimumIdleSize(1);
    } else {
      RedisStandaloneConfiguration server = (RedisStandaloneConfiguration) redis;
      servers =
          config
              .useSingleServer()
              .setAddress("redis://" + server.getHostName() + ":" + server.getPort())
              .setDatabase(server.getDatabase())
              .setConnectionMinimumIdleSize(1);
    }
    RedisConfiguration.WithAuthentication user = (RedisConfiguration.WithAuthentication) redis;
    servers.setUsername(user.getUsername());
    user.getPassword().map(String::new).ifPresent(servers::setPassword);
    return config;
  }

  @Override
  public void start() {
    if (!running) {
      try {
        afterPropertiesSet();
      } catch (Exception e) {
        throw new IllegalStateException(e);
      }
      running = true;
    }
  }

  @Override
  public void stop() {
    if (running) {
      running = false;
      try {
        destroy();
      } catch (Exception e) {
        throw new IllegalStateException(e);
      }
    }
  }

  @Override
  public boolean isRunning() {
    return running;
  }
}
