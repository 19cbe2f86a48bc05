package io.github.stampede.internal.redis.connection.route;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.internal.redis.connection.ErrorReply;
import io.github.stampede.internal.redis.connection.template.NativeConnections;
import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Properties;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.data.redis.connection.RedisClusterConnection;
import org.springframework.data.redis.connection.RedisConnection;

/** Identifies what connections lead to. Redis is asked once for each of the client's own. */
final class RedisTargets {
  private final Cache<Object, RedisTarget> known =
      Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

  /** Throws if Redis does not answer, or will not tell. */
  RedisTarget of(RedisConnection connection) {
    Object own = connection.getNativeConnection();
    RedisTarget target = known.getIfPresent(own);
    if (target == null) {
      target = ask(connection);
      known.put(own, target);
      return target;
    }
    return target.selectable()
        ? new RedisTarget(target.server(), databaseOf(connection), true)
        : target;
  }

  private static RedisTarget ask(RedisConnection connection) {
    if (connection instanceof RedisClusterConnection cluster) {
      List<String> ids = new ArrayList<>();
      cluster.clusterGetNodes().forEach(node -> ids.add(node.getId()));
      return new RedisTarget(Collections.min(ids), 0, false);
    }
    Properties info = connection.serverCommands().info("server");
    String server = info == null ? null : info.getProperty("run_id");
    if (server == null) {
      throw new StoreException("INFO shows no run_id", null);
    }
    int database = databaseOf(connection);
    return new RedisTarget(server, database, isSelectable(connection, database));
  }

  private static int databaseOf(RedisConnection connection) {
    return NativeConnections.databaseOf(connection)
        .orElseThrow(() -> new StoreException("CLIENT INFO shows no database", null));
  }

  private static boolean isSelectable(RedisConnection connection, int database) {
    try {
      connection.select(database);
      return true;
    } catch (InvalidDataAccessApiUsageException | UnsupportedOperationException shared) {
      return false;
    } catch (RuntimeException e) {
      if (ErrorReply.within(e) == null) {
        throw e;
      }
      return false;
    }
  }
}
