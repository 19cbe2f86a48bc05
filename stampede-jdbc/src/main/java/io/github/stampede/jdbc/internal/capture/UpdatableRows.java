package io.github.stampede.jdbc.internal.capture;

import io.github.stampede.jdbc.internal.sql.Plan;
import io.github.stampede.jdbc.internal.sql.Schema;
import io.github.stampede.jdbc.internal.sql.Tags;
import java.lang.reflect.Method;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A result set that can write. Each change counts as one of any rows of the query's tables. */
final class UpdatableRows extends JdbcProxy<ResultSet> {
  private final Statement statement;
  private final TrackedConnection connection;
  private final @Nullable Plan query;

  UpdatableRows(
      ResultSet target, Statement statement, TrackedConnection connection, @Nullable Plan query) {
    super(target);
    this.statement = statement;
    this.connection = connection;
    this.query = query;
  }

  @Override
  @Nullable Object handle(Method method, Object[] arguments) throws Throwable {
    return switch (method.getName()) {
      case "getStatement" -> statement;
      case "updateRow", "insertRow", "deleteRow" -> write(method, arguments);
      default -> proceed(method, arguments);
    };
  }

  private @Nullable Object write(Method method, Object[] arguments) throws Throwable {
    Tags tags = connection.analyse(this::written);
    try {
      return proceed(method, arguments);
    } finally {
      connection.tracker.report().wrote(method.getName(), tags);
      connection.wrote(tags);
    }
  }

  private Tags written(Schema schema) {
    Tags read = query == null ? null : query.read(new Object[0], 0);
    if (read == null || read.unknown() != null || read.tables().size() != 1) {
      return schema.everything();
    }
    return schema.written(read.tables().iterator().next(), List.of(), connection.target);
  }
}
