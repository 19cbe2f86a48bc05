package io.github.stampede.jdbc.internal.capture;

import java.lang.reflect.Method;
import java.sql.ResultSet;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/** The result of a load's read by key, which depends on inserts only if it found no row. */
final class FirstRow extends JdbcProxy<ResultSet> {
  private final Statement statement;
  private final Runnable ifAbsent;
  private boolean settled;

  FirstRow(ResultSet target, Statement statement, Runnable ifAbsent) {
    super(target);
    this.statement = statement;
    this.ifAbsent = ifAbsent;
  }

  @Override
  @Nullable Object handle(Method method, Object[] arguments) throws Throwable {
    Object result = proceed(method, arguments);
    switch (method.getName()) {
      case "getStatement" -> result = statement;
      case "getMetaData", "findColumn", "getWarnings", "getType", "setFetchSize", "isClosed" -> {}
      case "next" -> settle(Boolean.TRUE.equals(result));
      default -> settle(false);
    }
    return result;
  }

  @Override
  void unwrapped(Class<?> type) {
    settle(false);
  }

  private void settle(boolean found) {
    if (!settled && !found) {
      ifAbsent.run();
    }
    settled = true;
  }
}
