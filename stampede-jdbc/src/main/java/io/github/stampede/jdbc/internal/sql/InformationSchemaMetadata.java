package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.Relation.Trigger;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/** The triggers and views of a database that lists them as the SQL standard says. */
abstract class InformationSchemaMetadata extends Metadata {
  InformationSchemaMetadata(Connection connection, Dialect dialect) {
    super(connection, dialect);
  }

  /** A trigger may be listed once for each of its events. */
  @Override
  List<Trigger> triggers(Listed table) throws SQLException {
    String sql =
        """
        select trigger_name from information_schema.triggers
        where event_object_schema = ? and event_object_table = ?
        """;
    return strings(sql, table).stream().distinct().map(name -> new Trigger(name, name)).toList();
  }

  /** A user with few privileges sees the view and not its definition. */
  @Override
  List<String> queries(Listed table, boolean view) throws SQLException {
    String sql =
        """
        select view_definition from information_schema.views
        where table_schema = ? and table_name = ?
        """;
    return view ? strings(sql, table).stream().filter(text -> !text.isEmpty()).toList() : List.of();
  }
}
