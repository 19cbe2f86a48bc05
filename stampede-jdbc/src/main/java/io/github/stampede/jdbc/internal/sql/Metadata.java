package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.KeyColumn.Kind;
import io.github.stampede.jdbc.internal.sql.Relation.Action;
import io.github.stampede.jdbc.internal.sql.Relation.Reference;
import io.github.stampede.jdbc.internal.sql.Relation.Trigger;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads a database's metadata through one connection. This class uses only what JDBC offers, which
 * has no triggers and no definitions of views. A subclass for each known database adds those.
 */
class Metadata implements AutoCloseable {
  /** A table or view as the database spells it. */
  record Listed(String schema, String name, String type) {}

  /** What a function may do to tables. */
  enum Access {
    NONE,
    READS,
    WRITES
  }

  interface RowReader<T> {
    T read(ResultSet row) throws SQLException;
  }

  final Connection connection;
  final Dialect dialect;

  Metadata(Connection connection, Dialect dialect) {
    this.connection = connection;
    this.dialect = dialect;
  }

  static Metadata of(Connection connection, Dialect dialect) {
    return switch (dialect.product()) {
      case POSTGRESQL -> new PostgresqlMetadata(connection, dialect);
      case MYSQL -> new MysqlMetadata(connection, dialect);
      case H2 -> new H2Metadata(connection, dialect);
      case OTHER -> new Metadata(connection, dialect);
    };
  }

  /** The schemas in which a name without one is looked for. */
  List<String> searchPath() throws SQLException {
    return List.of(Objects.toString(connection.getSchema(), ""));
  }

  /** What tells this database from others at the same URL. It must not run a query. */
  String identity() throws SQLException {
    return database();
  }

  /** The name in tags. It has no host, which differs between a primary, a replica and a proxy. */
  String database() throws SQLException {
    return Objects.toString(connection.getCatalog(), "");
  }

  List<String> schemas() throws SQLException {
    return rows(jdbc().getSchemas(), row -> row.getString("TABLE_SCHEM"));
  }

  List<Listed> tables(String schema) throws SQLException {
    return rows(
        jdbc().getTables(catalog(schema), pattern(schema(schema)), "%", null),
        row ->
            new Listed(
                schema,
                row.getString("TABLE_NAME"),
                Objects.toString(row.getString("TABLE_TYPE"), "INDEX")));
  }

  /** The user's own functions. */
  List<Map.Entry<String, Access>> functions(String schema) throws SQLException {
    return rows(
        jdbc().getFunctions(null, pattern(schema), "%"),
        row -> Map.entry(row.getString("FUNCTION_NAME"), Access.WRITES));
  }

  Relation relation(Listed table) throws SQLException {
    Name name = name(table.schema(), table.name());
    boolean view = table.type().equals("VIEW");
    if (table.type().matches(".*(SYSTEM (TABLE|VIEW)|TEMPORARY|SYNONYM|ALIAS|FOREIGN|LINK).*")) {
      String type = table.type().toLowerCase(Locale.ROOT);
      return Relation.named(
          name, table.type(), "'" + name + "' is a " + type + ", whose changes are not seen");
    }
    Listed root = root(table);
    List<String> columns = new ArrayList<>();
    Set<String> generated = new HashSet<>();
    Map<String, KeyColumn> candidates = new HashMap<>();
    String catalog = catalog(table.schema());
    String schema = schema(table.schema());
    try (ResultSet row = jdbc().getColumns(catalog, pattern(schema), pattern(table.name()), "%")) {
      while (row.next()) {
        String column = column(row.getString("COLUMN_NAME"));
        if (row.getString("TABLE_NAME").equals(table.name())) {
          columns.add(column);
          candidates.put(column, keyColumn(column, row));
          if ("YES".equals(row.getString("IS_GENERATEDCOLUMN"))) {
            generated.add(column);
          }
        }
      }
    }
    List<String> primaryKey = view ? List.of() : primaryKey(root);
    List<KeyColumn> key = new ArrayList<>();
    for (String stored : primaryKey) {
      KeyColumn column = candidates.get(column(stored));
      Kind kind = column == null ? null : column.kind();
      kind = kind == Kind.TEXT ? textKind(root, stored) : kind;
      if (column != null && kind != null) {
        key.add(
            new KeyColumn(
                column.name(), kind, column.size(), column.scale(), column.autoIncrement()));
      }
    }
    return new Relation(
        name(root.schema(), root.name()),
        table,
        view,
        columns,
        generated,
        key.size() == primaryKey.size() ? key : List.of(),
        !view && hasOtherUniqueKeys(table),
        triggers(table),
        queries(table, view),
        null);
  }

  /** The table whose tags stand for this one. */
  Listed root(Listed table) throws SQLException {
    return table;
  }

  List<String> primaryKey(Listed table) throws SQLException {
    Map<Integer, String> columns = new TreeMap<>();
    rows(
            jdbc().getPrimaryKeys(catalog(table.schema()), schema(table.schema()), table.name()),
            row -> Map.entry(row.getInt("KEY_SEQ"), row.getString("COLUMN_NAME")))
        .forEach(column -> columns.put(column.getKey(), column.getValue()));
    return List.copyOf(columns.values());
  }

  /** How a string column compares, or null if its keys cannot be told apart. */
  @Nullable Kind textKind(Listed table, String column) throws SQLException {
    return Kind.COLLATED_TEXT;
  }

  boolean hasOtherUniqueKeys(Listed table) throws SQLException {
    return true;
  }

  /** The foreign keys that refer to a table, and perhaps others. */
  List<Reference> references(Listed table) throws SQLException {
    return rows(
        jdbc().getExportedKeys(catalog(table.schema()), schema(table.schema()), table.name()),
        row ->
            new Reference(
                name(table.schema(), table.name()),
                column(row.getString("PKCOLUMN_NAME")),
                name(
                    Objects.toString(row.getString("FKTABLE_SCHEM"), table.schema()),
                    row.getString("FKTABLE_NAME")),
                column(row.getString("FKCOLUMN_NAME")),
                action(row.getInt("UPDATE_RULE")),
                action(row.getInt("DELETE_RULE"))));
  }

  List<Trigger> triggers(Listed table) throws SQLException {
    return List.of();
  }

  /** See {@link Relation#queries}. A view with none cannot be followed. */
  List<String> queries(Listed table, boolean view) throws SQLException {
    return List.of();
  }

  @Nullable String catalog(String schema) throws SQLException {
    return connection.getCatalog();
  }

  @Nullable String schema(String schema) {
    return schema.isEmpty() ? null : schema;
  }

  /** Leaves the connection's transaction as it was found. */
  @Override
  public void close() throws SQLException {}

  DatabaseMetaData jdbc() throws SQLException {
    return connection.getMetaData();
  }

  <T> List<T> query(String sql, RowReader<T> reader, String... parameters) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < parameters.length; i++) {
        statement.setString(i + 1, parameters[i]);
      }
      return rows(statement.executeQuery(), reader);
    }
  }

  final List<String> strings(String sql, String... parameters) throws SQLException {
    return query(sql, row -> Objects.toString(row.getString(1), ""), parameters);
  }

  /** Runs a query whose parameters are a table's schema and its name. */
  final List<String> strings(String sql, Listed table) throws SQLException {
    return strings(sql, table.schema(), table.name());
  }

  /** The schemas in a search path, as the database prints it. */
  final List<String> schemasIn(String path) {
    return new Lexer(path, dialect).names().map(Name::last).toList();
  }

  final Name name(String schema, String table) {
    return Name.of(dialect.stored(schema), dialect.stored(table));
  }

  final String column(String stored) {
    return dialect.column(dialect.stored(stored));
  }

  private static <T> List<T> rows(ResultSet result, RowReader<T> reader) throws SQLException {
    try (result) {
      List<T> rows = new ArrayList<>();
      while (result.next()) {
        rows.add(reader.read(result));
      }
      return rows;
    }
  }

  private @Nullable String pattern(@Nullable String name) throws SQLException {
    if (name == null) {
      return null;
    }
    String escape = jdbc().getSearchStringEscape();
    return name.replace(escape, escape + escape)
        .replace("_", escape + "_")
        .replace("%", escape + "%");
  }

  private static Action action(int rule) {
    return switch (rule) {
      case DatabaseMetaData.importedKeyCascade -> Action.CASCADE;
      case DatabaseMetaData.importedKeySetNull, DatabaseMetaData.importedKeySetDefault ->
          Action.SET;
      default -> Action.NONE;
    };
  }

  private @Nullable KeyColumn keyColumn(String name, ResultSet row) throws SQLException {
    int type = row.getInt("DATA_TYPE");
    String typeName = row.getString("TYPE_NAME").toLowerCase(Locale.ROOT);
    int size = row.getInt("COLUMN_SIZE");
    int scale = Math.max(0, row.getInt("DECIMAL_DIGITS"));
    // MySQL generates a key for 0, and so does H2 in its likeness.
    boolean adjusts = dialect.isMysql() || dialect.isH2();
    boolean generates = adjusts && "YES".equals(row.getString("IS_AUTOINCREMENT"));
    if (typeName.equals("uuid")) {
      return new KeyColumn(name, Kind.UUID, 0, 0, false);
    }
    int bits =
        switch (type) {
          case Types.TINYINT -> 8;
          case Types.SMALLINT -> typeName.startsWith("tiny") ? 8 : 16;
          case Types.INTEGER -> typeName.startsWith("medium") ? 24 : 32;
          case Types.BIGINT -> 64;
          default -> 0;
        };
    if (bits > 0 && !typeName.equals("year")) {
      return new KeyColumn(name, Kind.NUMBER, bits, 0, generates);
    }
    return switch (type) {
      case Types.NUMERIC, Types.DECIMAL -> new KeyColumn(name, Kind.NUMBER, 0, scale, generates);
      case Types.BINARY, Types.VARBINARY -> new KeyColumn(name, Kind.BYTES, size, 0, false);
      case Types.CHAR, Types.VARCHAR, Types.NCHAR, Types.NVARCHAR ->
          typeName.contains("char") || typeName.equals("text")
              ? new KeyColumn(name, Kind.TEXT, size, 0, false)
              : null;
      default -> null;
    };
  }
}
