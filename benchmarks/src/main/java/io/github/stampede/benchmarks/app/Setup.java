package io.github.stampede.benchmarks.app;

import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.SentinelGroup;
import io.github.stampede.testbed.TcpProxy;
import java.io.Serializable;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * All that makes one application.
 *
 * @param properties Spring properties, over the contender's own
 */
public record Setup(
    Contender contender, Duration ttl, long loadMillis, Map<String, String> properties)
    implements Serializable {
  /** The property that holds the JDBC URL of the origin, if that is a database. */
  public static final String DATABASE = "benchmark.database";

  private static final String HOST = "spring.data.redis.host";
  private static final String PORT = "spring.data.redis.port";

  /** With an origin that takes no time, and values that outlast any run. */
  public static Setup of(Contender contender) {
    return new Setup(contender, Duration.ofHours(1), 0, Map.of());
  }

  public Setup on(RedisProcess redis) {
    return with(HOST, redis.host()).with(PORT, Integer.toString(redis.port()));
  }

  public Setup on(TcpProxy link) {
    return with(HOST, link.host()).with(PORT, Integer.toString(link.port()));
  }

  public Setup on(RedisCluster cluster) {
    return with("spring.data.redis.cluster.nodes", String.join(",", cluster.addresses()));
  }

  public Setup on(SentinelGroup sentinels) {
    return with("spring.data.redis.sentinel.master", sentinels.masterName())
        .with("spring.data.redis.sentinel.nodes", String.join(",", sentinels.addresses()));
  }

  public Setup withTtl(Duration value) {
    return new Setup(contender, value, loadMillis, properties);
  }

  public Setup withLoadMillis(long millis) {
    return new Setup(contender, ttl, millis, properties);
  }

  public Setup with(String property, String value) {
    Map<String, String> more = new HashMap<>(properties);
    more.put(property, value);
    return new Setup(contender, ttl, loadMillis, more);
  }

  String redisUri() {
    return "redis://" + Objects.requireNonNull(properties.get(HOST)) + ":" + properties.get(PORT);
  }
}
