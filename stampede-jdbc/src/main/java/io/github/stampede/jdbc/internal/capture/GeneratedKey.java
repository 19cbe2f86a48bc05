package io.github.stampede.jdbc.internal.capture;

import java.lang.reflect.Method;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The key of one inserted row, which is needed before the insert returns. Its result set may not
 * rewind, so the application's first {@code next} is answered from here.
 */
final class GeneratedKey extends JdbcProxy<ResultSet> {
  /** What the MySQL and MariaDB drivers call the auto-increment column. */
  private static final Set<String> AUTO_INCREMENT = Set.of("GENERATED_KEY", "insert_id");

  private static final Set<String> MOVES =
      Set.of("first", "last", "absolute", "beforeFirst", "afterLast");

  private final Statement statement;
  private @Nullable Boolean firstNext;
  private List<?> values = List.of();

  private GeneratedKey(ResultSet target, Statement statement) {
    super(target);
    this.statement = statement;
  }

  /** Null if the driver gives no keys. */
  static @Nullable GeneratedKey of(JdbcProxy<Statement> statement, String column) {
    GeneratedKey key = null;
    try {
      key = new GeneratedKey(statement.target.getGeneratedKeys(), statement.proxy);
      key.read(column);
    } catch (SQLException | RuntimeException e) {
      LoggerFactory.getLogger(GeneratedKey.class).debug("A generated key could not be read", e);
    }
    return key;
  }

  /** The key, or nothing if it is not known. */
  List<?> values() {
    return values;
  }

  private void read(String column) throws SQLException {
    ResultSetMetaData columns = target.getMetaData();
    for (int i = 1; i <= columns.getColumnCount(); i++) {
      String label = columns.getColumnLabel(i);
      if (label.equalsIgnoreCase(column) || AUTO_INCREMENT.contains(label)) {
        firstNext = target.next();
        values = firstNext ? List.of(target.getObject(i)) : List.of();
        return;
      }
    }
  }

  @Override
  @Nullable Object handle(Method method, Object[] arguments) throws Throwable {
    String name = method.getName();
    Boolean first = firstNext;
    if (first != null && (name.equals("next") || name.equals("isBeforeFirst"))) {
      firstNext = name.equals("next") ? null : first;
      return first;
    }
    if (MOVES.contains(name)) {
      firstNext = null;
    }
    return name.equals("getStatement") ? statement : proceed(method, arguments);
  }
}
