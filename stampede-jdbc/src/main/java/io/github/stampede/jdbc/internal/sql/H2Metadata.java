package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.KeyColumn.Kind;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** H2's metadata. */
final class H2Metadata extends InformationSchemaMetadata {
  H2Metadata(Connection connection, Dialect dialect) {
    super(connection, dialect);
  }

  @Override
  List<String> searchPath() throws SQLException {
    List<String> path = new ArrayList<>(super.searchPath());
    path.addAll(schemasIn(strings("select current_path").get(0)));
    return path;
  }

  @Override
  List<Map.Entry<String, Access>> functions(String schema) throws SQLException {
    return query(
        "select routine_name, is_deterministic from information_schema.routines"
            + " where routine_schema = ?",
        row ->
            Map.entry(
                row.getString(1), "YES".equals(row.getString(2)) ? Access.NONE : Access.WRITES),
        schema);
  }

  @Override
  @Nullable Kind textKind(Listed table, String column) throws SQLException {
    String sql =
        """
        select data_type from information_schema.columns
        where table_schema = ? and table_name = ? and column_name = ? and collation_name = 'OFF'
        """;
    List<String> types = strings(sql, table.schema(), table.name(), column);
    if (types.isEmpty()) {
      return null;
    }
    return types.get(0).equalsIgnoreCase("VARCHAR_IGNORECASE") ? Kind.COLLATED_TEXT : Kind.TEXT;
  }

  @Override
  boolean hasOtherUniqueKeys(Listed table) throws SQLException {
    String sql =
        """
        select 1 from information_schema.indexes
        where table_schema = ? and table_name = ? and index_type_name like 'UNIQUE%'
        """;
    return !strings(sql, table).isEmpty();
  }
}
