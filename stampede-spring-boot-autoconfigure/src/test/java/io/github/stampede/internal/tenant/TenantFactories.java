package io.github.stampede.internal.tenant;

import io.github.stampede.testbed.RedisNode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.context.Lifecycle;
import org.springframework.dao.DataAccessException;
import org.springframework.data.redis.connection.RedisClusterConnection;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisSentinelConnection;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.jedis.JedisClientConfiguration;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** Connection factories that choose a database or a server by the thread's {@link Tenant}. */
final class TenantFactories implements AutoCloseable {
  private static final Map<String, Integer> DATABASES = Map.of("null", 0, "a", 1, "b", 2);

  private final List<Lifecycle> started = new ArrayList<>();

  /** The ways in which applications route. */
  enum Style {
    LETTUCE_FOR_EACH,
    JEDIS_FOR_EACH,
    LETTUCE_SELECT,
    JEDIS_SELECT
  }

  /** Tenant a gets database 1, b gets 2, and a thread with no tenant gets 0. */
  RedisConnectionFactory databases(Style style, RedisNode server) {
    if (style == Style.LETTUCE_FOR_EACH || style == Style.JEDIS_FOR_EACH) {
      Map<String, RedisConnectionFactory> each = new HashMap<>();
      DATABASES.forEach((tenant, database) -> each.put(tenant, plain(style, server, database)));
      return choosing(each);
    }
    return selecting(style, server, tenant -> DATABASES.get(String.valueOf(tenant)));
  }

  /** One client for all tenants, whose connections are switched to the tenant's database. */
  RedisConnectionFactory selecting(
      Style style, RedisNode server, ToIntFunction<@Nullable String> databases) {
    RedisConnectionFactory shared = plain(style, server, 0);
    return factory(
        () -> {
          int database = databases.applyAsInt(Tenant.current());
          RedisConnection connection = shared.getConnection();
          connection.select(database);
          return connection;
        });
  }

  /** Throws for a tenant that has no factory. A thread with no tenant counts as "null". */
  RedisConnectionFactory choosing(Map<String, RedisConnectionFactory> each) {
    return factory(
        () ->
            Objects.requireNonNull(each.get(String.valueOf(Tenant.current())), "no tenant")
                .getConnection());
  }

  RedisConnectionFactory plain(Style style, RedisNode server, int database) {
    RedisStandaloneConfiguration address =
        new RedisStandaloneConfiguration(server.host(), server.port());
    address.setDatabase(database);
    if (style == Style.JEDIS_FOR_EACH || style == Style.JEDIS_SELECT) {
      return start(
          new JedisConnectionFactory(
              address, JedisClientConfiguration.builder().usePooling().build()));
    }
    LettuceConnectionFactory lettuce =
        new LettuceConnectionFactory(
            address, LettuceClientConfiguration.builder().shutdownTimeout(Duration.ZERO).build());
    lettuce.setShareNativeConnection(style == Style.LETTUCE_FOR_EACH);
    return start(lettuce);
  }

  private <F extends RedisConnectionFactory & Lifecycle & InitializingBean> F start(F factory) {
    try {
      factory.afterPropertiesSet();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
    started.add(factory);
    return factory;
  }

  private static RedisConnectionFactory factory(Supplier<RedisConnection> connections) {
    return new RedisConnectionFactory() {
      @Override
      public RedisConnection getConnection() {
        return connections.get();
      }

      @Override
      public boolean getConvertPipelineAndTxResults() {
        return true;
      }

      @Override
      public RedisClusterConnection getClusterConnection() {
        throw new UnsupportedOperationException();
      }

      @Override
      public RedisSentinelConnection getSentinelConnection() {
        throw new UnsupportedOperationException();
      }

      @Override
      public @Nullable DataAccessException translateExceptionIfPossible(RuntimeException failure) {
        return null;
      }
    };
  }

  @Override
  public void close() {
    started.forEach(Lifecycle::stop);
  }
}
