package io.github.stampede.internal.redis.connection.template;

import java.lang.reflect.Method;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Reads Redisson's settings by reflection, since the starter is not compiled against it. */
final class RedissonSettings {

  private static final String FACTORY =
      "org.redisson.spring.data.connection.RedissonConnectionFactory";

  private RedissonSettings() {}

  /**
   * The host and port, for the log, if this is Redisson's factory and it has one server. The
   * factory has no getter for its settings, so this reads fields, and gives nothing if they change.
   */
  static Optional<String> addressOf(RedisConnectionFactory factory) {
    return Stream.<Class<?>>iterate(factory.getClass(), Objects::nonNull, Class::getSuperclass)
            .noneMatch(type -> type.getName().equals(FACTORY))
        ? Optional.empty()
        : field(factory, "config")
            .or(() -> field(factory, "redisson", "config"))
            .flatMap(config -> field(config, "singleServerConfig", "address"))
            // The URL may hold a password.
            .map(url -> url.toString().replaceFirst("^.*(://|@)", ""));
  }

  static int databaseOf(Object client) {
    return (Integer) get(get(get(client, "getServiceManager"), "getConfig"), "getDatabase");
  }

  /** Calls a public getter. */
  static Object get(Object owner, String getter) {
    Method method = ClassUtils.getMethod(owner.getClass(), getter, new Class<?>[0]);
    return Objects.requireNonNull(ReflectionUtils.invokeMethod(method, owner));
  }

  private static Optional<Object> field(Object owner, String... path) {
    Optional<Object> value = Optional.of(owner);
    for (String name : path) {
      value =
          value
              .map(DirectFieldAccessor::new)
              .filter(fields -> fields.isReadableProperty(name))
              .map(fields -> fields.getPropertyValue(name));
    }
    return value;
  }
}
