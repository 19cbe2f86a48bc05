package io.github.stampede.many;

import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.RedisProcess;
import java.util.List;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** The kinds of Redis that a fleet runs on. Each starts when first used, and ends with the JVM. */
public enum RedisDeployment {
  STANDALONE,
  CLUSTER;

  private static final class Single {
    static final RedisProcess REDIS = RedisProcess.start();
  }

  private static final class Sharded {
    // On a loaded machine, a shorter timeout would fail a primary that is merely slow.
    static final RedisCluster REDIS = RedisCluster.start(3, 0, "--cluster-node-timeout", "60000");
  }

  /** A started factory, for the caller to destroy. */
  public LettuceConnectionFactory connect() {
    return this == STANDALONE
        ? connect(Single.REDIS.host(), Single.REDIS.port())
        : connect(new RedisClusterConfiguration(Sharded.REDIS.addresses()));
  }

  public static LettuceConnectionFactory connect(String host, int port) {
    return connect(new RedisStandaloneConfiguration(host, port));
  }

  private static LettuceConnectionFactory connect(RedisConfiguration configuration) {
    LettuceConnectionFactory factory = new LettuceConnectionFactory(configuration);
    factory.afterPropertiesSet();
    return factory;
  }

  public List<? extends RedisNode> primaries() {
    return this == STANDALONE ? List.of(Single.REDIS) : Sharded.REDIS.primaries();
  }
}
