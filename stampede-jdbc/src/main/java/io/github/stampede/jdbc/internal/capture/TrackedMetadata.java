package io.github.stampede.jdbc.internal.capture;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/** A database's metadata, or one of its result sets. Both lead back to the connection. */
final class TrackedMetadata extends JdbcProxy<Object> {
  private final TrackedConnection connection;

  private TrackedMetadata(Object target, TrackedConnection connection) {
    super(target);
    this.connection = connection;
  }

  static @Nullable Object of(@Nullable Object target, TrackedConnection connection) {
    return target == null || behind(target) != null
        ? target
        : new TrackedMetadata(target, connection).proxy;
  }

  @Override
  @Nullable Object handle(Method method, Object[] arguments) throws Throwable {
    Object result = proceed(method, arguments);
    Class<?> type = method.getReturnType();
    if (type == Connection.class) {
      return connection.proxy;
    }
    if (type == Statement.class && result instanceof Statement statement) {
      return new TrackedStatement(statement, connection, null, false, false).proxy;
    }
    return type == ResultSet.class ? of(result, connection) : result;
  }
}
