package io.github.stampede.internal.redis.connection.template;

import java.util.function.Consumer;
import org.springframework.data.redis.connection.RedisConnection;

/** Where {@link TemplateCommands} gets its connections. */
public interface ConnectionSource {
  /** Where Redis is, for the log. */
  String address();

  /** Runs a task on a borrowed connection. Throws if there is none, or if the task does. */
  void use(Consumer<RedisConnection> task);

  /** A connection for a subscription, which the caller closes. */
  RedisConnection open();
}
