package io.github.stampede.internal.redis.connection.template;

import io.github.stampede.internal.redis.connection.ErrorReply;
import io.github.stampede.internal.redis.connection.Resp;
import java.util.List;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;
import org.springframework.util.ClassUtils;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisCluster;
import redis.clients.jedis.providers.ClusterConnectionProvider;

/** What Spring's connections do not say or offer, taken from the client where it is known. */
public final class NativeConnections {
  private static final boolean HAS_JEDIS =
      ClassUtils.isPresent("redis.clients.jedis.Jedis", NativeConnections.class.getClassLoader());
  private static final Pattern DATABASE = Pattern.compile(" db=(\\d+)");

  private NativeConnections() {}

  static String addressOf(RedisConnectionFactory factory) {
    return HAS_JEDIS
            && factory instanceof JedisConnectionFactory jedis
            && !jedis.isRedisClusterAware()
            && !jedis.isRedisSentinelAware()
        ? jedis.getHostName() + ':' + jedis.getPort()
        : RedissonSettings.addressOf(factory)
            .orElse("the address of " + ClassUtils.getUserClass(factory).getSimpleName());
  }

  /** The selected database, unless neither the client nor Redis will tell. */
  public static OptionalInt databaseOf(RedisConnection connection) {
    if (isJedis(connection)) {
      return OptionalInt.of(((Jedis) connection.getNativeConnection()).getDB());
    } else if (isRedisson(connection)) {
      // It cannot send CLIENT INFO.
      return OptionalInt.of(RedissonSettings.databaseOf(connection.getNativeConnection()));
    }
    try {
      Matcher database = DATABASE.matcher(clientInfo(connection));
      return database.find()
          ? OptionalInt.of(Integer.parseInt(database.group(1)))
          : OptionalInt.empty();
    } catch (RuntimeException e) {
      connection.ping(); // Throws if the fault was the connection's, and not the command's.
      return OptionalInt.empty();
    }
  }

  /** The connection's own line of {@code CLIENT LIST}, or nothing if that is in doubt. */
  private static String clientInfo(RedisConnection connection) {
    try {
      return Resp.asText(connection.execute("CLIENT", Resp.bytes("INFO")));
    } catch (RuntimeException e) {
      ErrorReply refusal = ErrorReply.within(e);
      if (refusal == null || !refusal.message().startsWith("ERR Unknown subcommand")) {
        throw e;
      }
    }
    // Redis 6.0. Only a client that is in the middle of a command holds its arguments.
    List<String> asking =
        Resp.asText(connection.execute("CLIENT", Resp.bytes("LIST")))
            .lines()
            .filter(line -> line.contains(" cmd=client") && !line.contains(" argv-mem=0 "))
            .toList();
    return asking.size() == 1 ? asking.get(0) : "";
  }

  static boolean isRedisson(RedisConnection connection) {
    Object own = connection.getNativeConnection();
    return own != null && own.getClass().getName().equals("org.redisson.Redisson");
  }

  /** Whether it is one socket of a Jedis pool, whose database a borrower can change. */
  static boolean isJedis(RedisConnection connection) {
    return HAS_JEDIS && connection.getNativeConnection() instanceof Jedis;
  }

  /** Whether a pipeline is known to give every reply, even when one of them is an error. */
  static boolean pipelines(RedisConnection connection) {
    return isJedis(connection);
  }

  static boolean readsFromPrimary(RedisConnection connection) {
    return connection.getClass().getPackageName().endsWith(".jedis");
  }

  /** Wakes a thread that waits on the connection and keeps it from reuse, and says if it could. */
  static boolean cut(RedisConnection connection) {
    if (!isJedis(connection)) {
      return false;
    }
    Jedis jedis = (Jedis) connection.getNativeConnection();
    jedis.getConnection().setBroken();
    try {
      jedis.disconnect();
    } catch (RuntimeException unflushed) {
      // The socket is closed all the same.
    }
    return true;
  }

  /**
   * Gives up a connection that has subscribed. Spring's close would unsubscribe, and for that Jedis
   * would reopen a cut socket without a password or database, and give it to the pool as healthy.
   */
  static void discard(RedisConnection connection) {
    if (cut(connection)) {
      ((Jedis) connection.getNativeConnection()).close();
    } else {
      connection.close();
    }
  }

  /** Whether the connection has failed or was cut, and so must not be written to again. */
  public static boolean isBroken(RedisConnection connection) {
    return isJedis(connection) && ((Jedis) connection.getNativeConnection()).isBroken();
  }

  /** Gives a connection back, in whatever state it is. */
  public static void release(RedisConnection connection) {
    try {
      connection.close();
    } catch (RuntimeException broken) { // Its client has given it up already.
    }
  }

  static boolean isJedisCluster(RedisConnection connection) {
    return HAS_JEDIS && connection.getNativeConnection() instanceof JedisCluster;
  }

  /**
   * Makes a Jedis Cluster client reload its slots. By itself it does so only after it has slept for
   * a share of its timeout, and its keys fail meanwhile. It has no public way to be asked, so this
   * reads a protected field. Without it, Jedis does not recover from a killed primary in {@code
   * ClusterTest}.
   */
  static void reloadSlots(RedisConnection connection) {
    if (isJedisCluster(connection)
        && new DirectFieldAccessor(connection.getNativeConnection()).getPropertyValue("provider")
            instanceof ClusterConnectionProvider provider) {
      provider.renewSlotCache();
    }
  }
}
