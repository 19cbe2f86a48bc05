package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.KeyColumn.Kind;
import io.github.stampede.jdbc.internal.sql.Relation.Action;
import io.github.stampede.jdbc.internal.sql.Relation.Reference;
import io.github.stampede.jdbc.internal.sql.Relation.Trigger;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** PostgreSQL's metadata. A failed query would end the transaction, so it runs in a savepoint. */
final class PostgresqlMetadata extends Metadata {
  private static final String SELF =
      """
      with recursive self(oid) as (
        select c.oid from pg_catalog.pg_class c
        join pg_catalog.pg_namespace n on n.oid = c.relnamespace
        where n.nspname = ? and c.relname = ?)
      """;

  /** The table with all its partitions, heirs and ancestors, through any of which rows change. */
  private static final String FAMILY =
      SELF
          + """
          , family(oid) as (
            select oid from self union
            select case when i.inhrelid = f.oid then i.inhparent else i.inhrelid end
            from family f join pg_catalog.pg_inherits i on f.oid in (i.inhrelid, i.inhparent))
          """;

  private static final String INHERITED = "INHERITED";

  private @Nullable Savepoint savepoint;

  PostgresqlMetadata(Connection connection, Dialect dialect) {
    super(connection, dialect);
  }

  /** SHOW takes no snapshot, so the transaction's isolation can still be set afterwards. */
  @Override
  List<String> searchPath() throws SQLException {
    List<String> path = new ArrayList<>();
    for (String schema : schemasIn(show("search_path"))) {
      path.add(schema.equals("$user") ? user() : schema);
    }
    return path;
  }

  private String user() throws SQLException {
    String role = show("role");
    return role.equals("none") ? show("session_authorization") : role;
  }

  private String show(String setting) throws SQLException {
    return super.query("show " + setting, row -> row.getString(1)).get(0);
  }

  @Override
  String identity() {
    return "";
  }

  @Override
  String database() throws SQLException {
    return strings("select pg_catalog.current_database()").get(0);
  }

  @Override
  @Nullable String catalog(String schema) {
    return null;
  }

  @Override
  List<String> schemas() throws SQLException {
    return strings("select nspname from pg_catalog.pg_namespace");
  }

  /** Immutable functions, and those in C such as an extension's, are taken to use no table. */
  @Override
  List<Map.Entry<String, Access>> functions(String schema) throws SQLException {
    return query(
        """
        select p.proname, case
          when p.proname ~ '^(dblink|crosstab|connectby|(query|table|schema|database)_to_xml)'
            then 'READS'
          when p.provolatile = 'i' or l.lanname in ('c', 'internal') or n.nspname = 'pg_catalog'
            then 'NONE'
          when p.provolatile = 's' then 'READS' else 'WRITES' end
        from pg_catalog.pg_proc p
        join pg_catalog.pg_namespace n on n.oid = p.pronamespace
        join pg_catalog.pg_language l on l.oid = p.prolang
        where n.nspname = ?
        """,
        row -> Map.entry(row.getString(1), Access.valueOf(row.getString(2))),
        schema);
  }

  @Override
  Listed root(Listed table) throws SQLException {
    String sql =
        """
        select n.nspname, c.relname, c.relkind <> 'p' and (select count(*) from family) > 1
        from family f join pg_catalog.pg_class c on c.oid = f.oid
        join pg_catalog.pg_namespace n on n.oid = c.relnamespace
        where not exists (select from pg_catalog.pg_inherits i where i.inhrelid = f.oid)
        order by 1, 2
        """;
    RowReader<Listed> listed =
        row -> new Listed(row.getString(1), row.getString(2), row.getBoolean(3) ? INHERITED : "");
    List<Listed> roots = query(FAMILY + sql, listed, table.schema(), table.name());
    return roots.isEmpty() ? table : roots.get(0);
  }

  /** A primary key is not unique across a table and its heirs. */
  @Override
  List<String> primaryKey(Listed table) throws SQLException {
    return table.type().equals(INHERITED) ? List.of() : super.primaryKey(table);
  }

  @Override
  @Nullable Kind textKind(Listed table, String column) throws SQLException {
    String sql =
        SELF
            + """
            select 1 from self s join pg_catalog.pg_attribute a on a.attrelid = s.oid
            join pg_catalog.pg_collation c on c.oid = a.attcollation
            where a.attname = ? and c.collisdeterministic
            """;
    return strings(sql, table.schema(), table.name(), column).isEmpty() ? null : Kind.TEXT;
  }

  @Override
  List<Reference> references(Listed table) throws SQLException {
    return query(
        FAMILY
            + """
            select distinct a.attname, n.nspname, c.relname, b.attname, k.confupdtype, k.confdeltype
            from family f join pg_catalog.pg_constraint k on k.confrelid = f.oid
            cross join unnest(k.confkey, k.conkey) u(parent, child)
            join pg_catalog.pg_attribute a on a.attrelid = k.confrelid and a.attnum = u.parent
            join pg_catalog.pg_attribute b on b.attrelid = k.conrelid and b.attnum = u.child
            join pg_catalog.pg_class c on c.oid = k.conrelid
            join pg_catalog.pg_namespace n on n.oid = c.relnamespace
            where k.conparentid = 0
            """,
        row ->
            new Reference(
                name(table.schema(), table.name()),
                row.getString(1),
                name(row.getString(2), row.getString(3)),
                row.getString(4),
                action(row.getString(5)),
                action(row.getString(6))),
        table.schema(),
        table.name());
  }

  private static Action action(String code) {
    return switch (code) {
      case "c" -> Action.CASCADE;
      case "n", "d" -> Action.SET;
      default -> Action.NONE;
    };
  }

  /** A rule is a trigger for this purpose. */
  @Override
  List<Trigger> triggers(Listed table) throws SQLException {
    return query(
        FAMILY
            + """
            select t.tgname, p.proname from family f
            join pg_catalog.pg_trigger t on t.tgrelid = f.oid and not t.tgisinternal
            join pg_catalog.pg_proc p on p.oid = t.tgfoid
            union select r.rulename, r.rulename from family f
            join pg_catalog.pg_rewrite r on r.ev_class = f.oid and r.ev_type <> '1'
            """,
        row -> new Trigger(row.getString(1), row.getString(2)),
        table.schema(),
        table.name());
  }

  @Override
  List<String> queries(Listed table, boolean view) throws SQLException {
    String select =
        view
            ? "select pg_catalog.pg_get_viewdef(oid) from self"
            : """
            select 'select ' || pg_catalog.pg_get_expr(p.polqual, p.polrelid)
            from self s join pg_catalog.pg_policy p on p.polrelid = s.oid
            where p.polqual is not null
            """;
    return strings(SELF + select, table);
  }

  @Override
  DatabaseMetaData jdbc() throws SQLException {
    guard();
    return super.jdbc();
  }

  @Override
  <T> List<T> query(String sql, RowReader<T> reader, String... parameters) throws SQLException {
    guard();
    return super.query(sql, reader, parameters);
  }

  private void guard() throws SQLException {
    if (savepoint == null && !connection.getAutoCommit()) {
      savepoint = connection.setSavepoint();
    }
  }

  @Override
  public void close() throws SQLException {
    if (savepoint != null) {
      connection.rollback(savepoint);
      connection.releaseSavepoint(savepoint);
    }
  }
}
