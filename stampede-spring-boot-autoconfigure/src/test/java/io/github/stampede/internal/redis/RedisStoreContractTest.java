package io.github.stampede.internal.redis;

import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;

@Tag("redis")
class RedisStoreContractTest {
  @AutoClose private static RedisCluster cluster;
  @AutoClose private static RedisProcess server;

  @BeforeAll
  static void startServers() {
    server = RedisProcess.start();
    cluster = RedisCluster.start(3, 0);
  }

  @Nested
  class Lettuce extends RedisContract {
    Lettuce() {
      super(Client.LETTUCE, Client.standalone(server));
    }
  }

  @Nested
  class Jedis extends RedisContract {
    Jedis() {
      super(Client.JEDIS, Client.standalone(server));
    }
  }

  @Nested
  class LettuceOnCluster extends RedisContract {
    LettuceOnCluster() {
      super(Client.LETTUCE, Client.cluster(cluster));
    }
  }

  @Nested
  class JedisOnCluster extends RedisContract {
    JedisOnCluster() {
      super(Client.JEDIS, Client.cluster(cluster));
    }
  }

  @Nested
  class Redisson extends RedisContract {
    Redisson() {
      super(Client.REDISSON, Client.standalone(server));
    }
  }

  @Nested
  class RedissonOnCluster extends RedisContract {
    RedissonOnCluster() {
      super(Client.REDISSON, Client.cluster(cluster));
    }
  }
}
