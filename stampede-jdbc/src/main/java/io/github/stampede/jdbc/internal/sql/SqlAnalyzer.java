package io.github.stampede.jdbc.internal.sql;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.Map;

/** Holds the parsed texts and the metadata of all of an application's databases. Thread-safe. */
public final class SqlAnalyzer {
  /**
   * @param routines for the name of a procedure, function or trigger, the tables that it reads or
   *     writes. An empty list says that it touches none.
   */
  public SqlAnalyzer(Map<String, ? extends Collection<String>> routines) {}

  /**
   * Asks a connection for its database and current schema, which may cost a round trip. The answer
   * holds for that physical connection until {@code setSchema}, {@code setCatalog} or a statement
   * that {@linkplain Plan#switchesSchema switches the schema}.
   */
  public Schema schemaOf(Connection connection) throws SQLException {
    return new Schema(String.valueOf(connection.getCatalog()));
  }
}
