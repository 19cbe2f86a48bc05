package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.KeyColumn.Kind;
import io.github.stampede.jdbc.internal.sql.Relation.Action;
import io.github.stampede.jdbc.internal.sql.Relation.Reference;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** MySQL's and MariaDB's metadata. One statement can span their databases, so those are schemas. */
final class MysqlMetadata extends InformationSchemaMetadata {
  MysqlMetadata(Connection connection, Dialect dialect) {
    super(connection, dialect);
  }

  /** Not every driver notices USE. */
  @Override
  List<String> searchPath() throws SQLException {
    return strings("select database()");
  }

  @Override
  String database() {
    return "";
  }

  // A driver takes the database as the catalog or as the schema, and ignores the other.
  @Override
  String catalog(String schema) {
    return schema;
  }

  @Override
  List<String> schemas() throws SQLException {
    return strings("select schema_name from information_schema.schemata");
  }

  @Override
  List<Listed> tables(String schema) throws SQLException {
    return query(
        "select table_name, table_type from information_schema.tables where table_schema = ?",
        row -> new Listed(schema, row.getString(1), row.getString(2)),
        schema);
  }

  /** Only these two characteristics are ever written on purpose: CONTAINS SQL is the default. */
  @Override
  List<Map.Entry<String, Access>> functions(String schema) throws SQLException {
    return query(
        """
        select routine_name,
          case sql_data_access when 'NO SQL' then 'NONE' when 'READS SQL DATA' then 'READS'
          else 'WRITES' end
        from information_schema.routines where routine_schema = ? and routine_type = 'FUNCTION'
        """,
        row -> Map.entry(row.getString(1), Access.valueOf(row.getString(2))),
        schema);
  }

  @Override
  @Nullable Kind textKind(Listed table, String column) throws SQLException {
    String sql =
        """
        select collation_name from information_schema.columns
        where table_schema = ? and table_name = ? and column_name = ?
        """;
    String collation = String.join("", strings(sql, table.schema(), table.name(), column));
    // These take different ASCII letters for the same, such as I and J, or V and W.
    return collation.matches(".*(roman|lithuanian|latvian|cp1250|latin2|latin7|dec8|swe7).*")
        ? null
        : Kind.COLLATED_TEXT;
  }

  /** A key on a column's prefix is in the way of other values too. */
  @Override
  boolean hasOtherUniqueKeys(Listed table) throws SQLException {
    String sql =
        """
        select 1 from information_schema.statistics
        where table_schema = ? and table_name = ? and non_unique = 0
          and (index_name <> 'PRIMARY' or sub_part is not null)
        """;
    return !strings(sql, table).isEmpty();
  }

  /** Those of the whole schema, since the server opens every table to find any. */
  @Override
  List<Reference> references(Listed table) throws SQLException {
    return query(
        """
        select k.referenced_column_name, k.table_schema, k.table_name, k.column_name,
          r.update_rule, r.delete_rule, k.referenced_table_name
        from information_schema.key_column_usage k
        left join information_schema.referential_constraints r
          on r.constraint_schema = k.constraint_schema and r.constraint_name = k.constraint_name
          and r.table_name = k.table_name
        where k.referenced_table_schema = ?
        """,
        row ->
            new Reference(
                name(table.schema(), row.getString(7)),
                column(row.getString(1)),
                name(row.getString(2), row.getString(3)),
                column(row.getString(4)),
                action(row.getString(5)),
                action(row.getString(6))),
        table.schema());
  }

  /** A user with few privileges sees the key and not its rules. */
  private static Action action(@Nullable String rule) {
    return switch (Objects.toString(rule, "CASCADE")) {
      case "RESTRICT", "NO ACTION" -> Action.NONE;
      case "CASCADE" -> Action.CASCADE;
      default -> Action.SET;
    };
  }
}
