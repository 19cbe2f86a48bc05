package io.github.stampede.internal.redis.connection.template;

import io.github.stampede.internal.redis.connection.Command;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.stream.Collectors;
import org.springframework.data.redis.connection.RedisClusterConnection;
import org.springframework.data.redis.connection.RedisConnection;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.Response;
import redis.clients.jedis.exceptions.JedisDataException;

/**
 * Sends {@code INFO} and {@code SCAN} outside a script, where the client can. Behind the proxy of a
 * sharded service, a script may not call the first and sees one shard with the second. Without
 * this, Jedis cannot clear a cache in {@code ClearOnServicesTest}.
 */
final class KeylessCommands {
  private KeylessCommands() {}

  /** Whether {@link #send} takes the command, which must then stay out of Spring's pipeline. */
  static boolean canSend(RedisConnection connection, Command command) {
    return command.verb() == Command.Verb.INFO
        ? !(connection instanceof RedisClusterConnection)
        : command.verb() == Command.Verb.SCAN && NativeConnections.isJedis(connection);
  }

  static Object send(RedisConnection connection, Command command) {
    if (command.verb() == Command.Verb.SCAN) {
      return JedisScan.page(connection, command.arguments());
    }
    Properties fields = connection.serverCommands().info(Resp.asText(command.arguments().get(0)));
    return Resp.bytes(
        Objects.requireNonNull(fields).entrySet().stream()
            .map(field -> field.getKey() + ":" + field.getValue() + "\r\n")
            .collect(Collectors.joining()));
  }

  /** A class of its own, since Jedis is optional. */
  private static final class JedisScan {
    /** As in {@code scan.lua}, a cursor carries the id of the server that gave it. */
    static List<?> page(RedisConnection connection, List<byte[]> arguments) {
      String[] cursor = Resp.asText(arguments.get(0)).split("@", -1);
      List<byte[]> plain = new ArrayList<>(arguments);
      plain.set(0, Resp.bytes(cursor[0]));
      Response<Object> info;
      Response<Object> scan;
      try (Pipeline both =
          new Pipeline(((Jedis) connection.getNativeConnection()).getConnection())) {
        info = both.sendCommand(Protocol.Command.INFO, "server");
        scan = both.sendCommand(Protocol.Command.SCAN, plain.toArray(byte[][]::new));
      }
      List<?> page = Resp.asList(scan.get());
      String id = runId(info);
      if (cursor.length > 1 && !cursor[1].equals(id)) {
        throw new StoreException(
            "ERR the connection to Redis was remade while a cache was cleared", null);
      }
      String next = Resp.asText(page.get(0));
      return List.of(Resp.bytes(next.equals("0") ? next : next + '@' + id), page.get(1));
    }

    private static String runId(Response<Object> info) {
      try {
        return Resp.asText(info.get())
            .lines()
            .filter(line -> line.startsWith("run_id:"))
            .findFirst()
            .orElse("");
      } catch (JedisDataException refused) {
        return "";
      }
    }
  }
}
