package io.github.stampede.internal.redis.connection;

import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Reads Redisson's configuration from its fields, as the public getters would change it. */
final class RedissonSettings {

  private static final String FACTORY =
      "org.redisson.spring.data.connection.RedissonConnectionFactory";

  private RedissonSettings() {}

  /** The host and port, if this is Redisson's factory and it has one server. */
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
    return Stream.of("singleServer", "sentinelServers", "masterSlaveServers", "replicatedServers")
        .flatMap(mode -> field(client, "config", mode + "Config", "database").stream())
        .map(Integer.class::cast)
        .findAny()
        .orElse(0);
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
