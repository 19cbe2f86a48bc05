package io.github.stampede.internal.redis;

import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.SentinelGroup;
import io.lettuce.core.ReadFrom;
import java.time.Duration;
import java.util.Set;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.jedis.JedisClientConfiguration;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** The clients that an application may use. */
enum Client {
  LETTUCE,
  JEDIS,
  REDISSON;

  /** Far longer than any test, to show that the application's own timeout plays no part. */
  private static final Duration THEIR_TIMEOUT = Duration.ofMinutes(10);

  static RedisStandaloneConfiguration standalone(String host, int port) {
    return new RedisStandaloneConfiguration(host, port);
  }

  static RedisStandaloneConfiguration standalone(RedisNode server) {
    return standalone(server.host(), server.port());
  }

  static RedisClusterConfiguration cluster(RedisCluster cluster) {
    return new RedisClusterConfiguration(cluster.addresses());
  }

  static RedisSentinelConfiguration sentinel(SentinelGroup group) {
    return new RedisSentinelConfiguration(group.masterName(), Set.copyOf(group.addresses()));
  }

  /** A factory that has not been started. */
  RedisConnectionFactory factory(RedisConfiguration configuration) {
    return switch (this) {
      case LETTUCE -> Lettuce.factory(configuration);
      case JEDIS -> Jedis.factory(configuration);
      case REDISSON -> RedissonFactory.of(configuration);
    };
  }

  private static final class Lettuce {
    static RedisConnectionFactory factory(RedisConfiguration configuration) {
      return new LettuceConnectionFactory(
          configuration,
          LettuceClientConfiguration.builder()
              .commandTimeout(THEIR_TIMEOUT)
              .readFrom(ReadFrom.REPLICA_PREFERRED)
              .shutdownTimeout(Duration.ZERO)
              .build());
    }
  }

  private static final class Jedis {
    static RedisConnectionFactory factory(RedisConfiguration configuration) {
      JedisClientConfiguration client =
          JedisClientConfiguration.builder().readTimeout(THEIR_TIMEOUT).usePooling().build();
      JedisConnectionFactory factory;
      if (configuration instanceof RedisClusterConfiguration cluster) {
        factory = new JedisConnectionFactory(cluster, client);
      } else if (configuration instanceof RedisSentinelConfiguration sentinel) {
        factory = new JedisConnectionFactory(sentinel, client);
      } else {
        factory = new JedisConnectionFactory((RedisStandaloneConfiguration) configuration, client);
      }
      factory.setEarlyStartup(false);
      factory.afterPropertiesSet();
      return factory;
    }
  }
}
