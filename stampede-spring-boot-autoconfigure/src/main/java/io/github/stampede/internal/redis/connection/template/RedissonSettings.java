package io.github.stampede.internal.redis.connection.template;

import java.lang.reflect.Method;
import java.util.Objects;
import java.util.Optional;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Calls Redisson's public getters by reflection, since the starter is not compiled against it. */
final class RedissonSettings {

  private static final String FACTORY =
      "org.redisson.spring.data.connection.RedissonConnectionFactory";

  private RedissonSettings() {}

  /**
   * The host and port, for the log, if this is Redisson's factory and it has one server. Its
   * connection is only a handle on the client, so nothing is sent.
   */
  static Optional<String> addressOf(RedisConnectionFactory factory) {
    Method source = ClassUtils.getMethod(factory.getClass(), "getConnection", new Class<?>[0]);
    if (!source.getDeclaringClass().getName().equals(FACTORY)) {
      return Optional.empty();
    }
    try (RedisConnection connection = factory.getConnection()) {
      return Optional.of(connection.getNativeConnection())
          .filter(client -> (Boolean) get(get(client, "getConfig"), "isSingleConfig"))
          .map(client -> get(serversOf(client), "getMasterAddress").toString())
          .map(url -> url.replaceFirst("^.*(://|@)", "")); // The URL may hold a password.
    } catch (RuntimeException notStarted) {
      return Optional.empty();
    }
  }

  static int databaseOf(Object client) {
    return (Integer) get(serversOf(client), "getDatabase");
  }

  private static Object serversOf(Object client) {
    return get(get(client, "getServiceManager"), "getConfig");
  }

  /** Calls a public getter. */
  static Object get(Object owner, String getter) {
    Method method = ClassUtils.getMethod(owner.getClass(), getter, new Class<?>[0]);
    return Objects.requireNonNull(ReflectionUtils.invokeMethod(method, owner));
  }
}
