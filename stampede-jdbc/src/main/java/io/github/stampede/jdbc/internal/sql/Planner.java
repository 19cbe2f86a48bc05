package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.Metadata.Access;
import io.github.stampede.jdbc.internal.sql.Plan.RowRead;
import io.github.stampede.jdbc.internal.sql.Plan.RowWrite;
import io.github.stampede.jdbc.internal.sql.Relation.Action;
import io.github.stampede.jdbc.internal.sql.Relation.Reference;
import io.github.stampede.jdbc.internal.sql.Relation.Trigger;
import io.github.stampede.jdbc.internal.sql.Syntax.Change;
import io.github.stampede.jdbc.internal.sql.Syntax.Insertion;
import io.github.stampede.jdbc.internal.sql.Syntax.RowChange;
import io.github.stampede.jdbc.internal.sql.Syntax.Scope;
import io.github.stampede.jdbc.internal.sql.Syntax.Session;
import io.github.stampede.jdbc.internal.sql.Syntax.Source;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Makes one {@link Plan}, by following a text's names through views, cascades and triggers. */
final class Planner {
  /** The tags of one direction that do not depend on parameters. */
  private static final class FixedTags {
    final Set<String> names = new LinkedHashSet<>();
    final Set<String> tables = new LinkedHashSet<>();
    @Nullable String unknown;

    void giveUp(String reason) {
      unknown = unknown == null ? reason : unknown;
    }

    Tags toTags() {
      return new Tags(Set.copyOf(names), Set.copyOf(tables), unknown);
    }
  }

  private final SqlAnalyzer analyzer;
  private final Catalog catalog;
  private final Metadata metadata;
  private final Dialect dialect;
  private final String database;

  private final FixedTags read = new FixedTags();
  private final FixedTags written = new FixedTags();
  private final List<RowRead> rowReads = new ArrayList<>();
  private final List<RowWrite> rowWrites = new ArrayList<>();
  private final Set<List<Object>> visited = new HashSet<>();
  private boolean relisted;
  private boolean provisional;

  /** Whether it may be TRUNCATE ... CASCADE, which follows every foreign key. */
  private boolean truncates;

  Planner(SqlAnalyzer analyzer, Catalog catalog, Metadata metadata, String database) {
    this.analyzer = analyzer;
    this.catalog = catalog;
    this.metadata = metadata;
    this.dialect = metadata.dialect;
    this.database = database;
  }

  /** Whether the plan names a table that does not exist, which may soon change. */
  boolean isProvisional() {
    return provisional;
  }

  Plan plan(Syntax syntax) throws SQLException {
    if (syntax.unknown() != null) {
      giveUp(syntax.unknown());
    }
    if (syntax.session().altersTables()) {
      written.names.add(database);
    }
    List<Relation> named = named(syntax);
    for (Scope scope : syntax.scopes()) {
      readScope(scope, syntax);
    }
    for (Name name : unscoped(syntax)) {
      readWhole(find(name));
    }
    callAll(syntax);
    for (Change change : syntax.changes()) {
      change(change, syntax);
    }
    if (syntax.writesAny()) {
      truncates = syntax.mentioned().stream().anyMatch(n -> n.last().equalsIgnoreCase("cascade"));
      for (Relation relation : named) {
        writeAny(relation);
      }
      for (Name name : syntax.required()) {
        if (!isLocal(name, syntax)) {
          target(name);
        }
      }
      if (written.names.isEmpty()) {
        giveUp("it writes, and names no table that Stampede can find");
      }
    }
    return finish(syntax.session());
  }

  /** A plan whose parameter is an array of keys of one table, or that covers all its rows. */
  Plan plan(String table, boolean byKey) throws SQLException {
    Name name = Name.parse(table, dialect);
    Relation relation = target(name);
    if (relation == null) {
      giveUp(missing(name));
    } else if (byKey && relation.key().size() == 1 && relation.queries().isEmpty()) {
      Keys keys = keys(relation, List.of(List.of(new Value(0, null, false, true))), false);
      readRows(relation, keys, Plan.Proof.ROW_EACH);
      writeRows(relation, List.of(keys), Tags.BULK, null);
      afterAny(relation);
    } else {
      readWhole(relation);
      writeAny(relation);
    }
    return finish(Session.NONE);
  }

  private Plan finish(Session session) {
    if (!read.tables.isEmpty()) {
      read.names.add(database);
    }
    if (written.unknown != null) {
      written.names.add(database);
    }
    return new Plan(session, read.toTags(), rowReads, written.toTags(), rowWrites);
  }

  private void giveUp(String reason) {
    read.giveUp(reason);
    written.giveUp(reason);
  }

  // Names

  /** Every table and view in a text. */
  private List<Relation> named(Syntax syntax) throws SQLException {
    List<Relation> relations = new ArrayList<>();
    for (Name name : syntax.required()) {
      Relation relation = isLocal(name, syntax) ? find(name) : require(name);
      if (relation != null) {
        relations.add(relation);
      } else if (!isLocal(name, syntax)) {
        read.giveUp(missing(name));
      }
    }
    for (Name name : syntax.mentioned()) {
      Relation relation = find(name);
      if (relation != null) {
        relations.add(relation);
      }
    }
    return relations;
  }

  private static Set<Name> unscoped(Syntax syntax) {
    Set<Name> names = new LinkedHashSet<>(syntax.required());
    syntax.scopes().forEach(scope -> scope.sources().forEach(s -> names.remove(s.table())));
    names.addAll(syntax.mentioned());
    return names;
  }

  private static boolean isLocal(Name name, Syntax syntax) {
    return name.last().equalsIgnoreCase("dual")
        || (name.schema() == null && syntax.localNames().contains(name.last()));
  }

  private @Nullable Relation find(@Nullable Name name) throws SQLException {
    return name == null ? null : catalog.relation(name, metadata);
  }

  /** As {@link #find}, but lists the tables again before it gives up. */
  private @Nullable Relation require(Name name) throws SQLException {
    Relation relation = find(name);
    if (relation == null && !relisted) {
      relisted = true;
      catalog.relist();
      relation = find(name);
    }
    provisional |= relation == null;
    return relation;
  }

  private static String missing(Name name) {
    return "'" + name + "' is not a table or view in the database's metadata";
  }

  private String tag(Relation table) {
    return database + "/" + Tags.escape(table.name().toString());
  }

  private Keys keys(Relation relation, List<List<Value>> values, boolean inserted) {
    return new Keys(tag(relation) + Tags.ROW, relation.key(), values, inserted);
  }

  private boolean firstVisit(Object... what) {
    return visited.add(List.of(what));
  }

  // Reads

  /** A common table expression hides a table's columns, and any table may be one's namesake. */
  private PinnedColumns pin(Scope scope, Syntax syntax) throws SQLException {
    List<@Nullable Relation> relations = new ArrayList<>();
    for (Source source : scope.sources()) {
      Name table = source.table();
      relations.add(table == null || isLocal(table, syntax) ? null : find(table));
    }
    return new PinnedColumns(scope, relations);
  }

  private void readScope(Scope scope, Syntax syntax) throws SQLException {
    List<Source> sources = scope.sources();
    PinnedColumns pinned = pin(scope, syntax);
    for (int i = 0; i < sources.size(); i++) {
      Relation relation = find(sources.get(i).table());
      List<List<Value>> key = pinned.key(i);
      if (relation == null || key == null) {
        readWhole(relation);
      } else {
        Plan.Proof proof = sources.size() == 1 ? Plan.Proof.ROW_EACH : Plan.Proof.SOME_ROW;
        boolean proves = scope.provesRows() && !sources.get(i).optional();
        readRows(relation, keys(relation, key, false), proves ? proof : Plan.Proof.NONE);
      }
    }
  }

  private void readRows(Relation relation, Keys keys, Plan.Proof proof) throws SQLException {
    String table = tag(relation);
    rowReads.add(new RowRead(keys, table, table + Tags.BULK, table + Tags.ABSENT, proof));
    readBehind(relation);
  }

  private void readWhole(@Nullable Relation relation) throws SQLException {
    if (relation != null) {
      // A view has a tag too, for a write that is announced by the view's name.
      read.names.add(tag(relation));
      readBehind(relation);
    }
  }

  private void readBehind(Relation relation) throws SQLException {
    read.tables.add(relation.name().toString());
    if (firstVisit("read", relation)) {
      for (Relation source : behind(relation, read)) {
        readWhole(source);
      }
    }
  }

  /** The tables behind a view, a synonym or a row policy. */
  private List<Relation> behind(Relation relation, FixedTags direction) throws SQLException {
    boolean hidden = relation.view() && relation.queries().isEmpty();
    if (hidden || relation.opaque() != null) {
      List<Relation> declared = declared(relation.name(), direction);
      if (declared == null) {
        String reason = "the definition of the view '" + relation.name() + "' cannot be read";
        direction.giveUp((hidden ? reason : relation.opaque()) + ". Declare its tables");
      }
      return declared == null ? List.of() : declared;
    }
    List<Relation> sources = new ArrayList<>();
    for (String query : relation.queries()) {
      Syntax syntax = analyzer.syntax(query, dialect);
      if (syntax.unknown() != null) {
        direction.giveUp("the definition of '" + relation.name() + "' is not understood");
      }
      sources.addAll(named(syntax));
      callAll(syntax);
    }
    return sources;
  }

  // Routines

  private void callAll(Syntax syntax) throws SQLException {
    if (syntax.procedure() != null) {
      call("procedure", syntax.procedure(), Access.WRITES);
    }
    for (Name name : syntax.calls()) {
      if (!name.equals(syntax.procedure())) {
        Access access = catalog.access(name, metadata);
        // A declaration outranks the database's word that the function uses no table.
        boolean declared = access == Access.NONE && analyzer.declared(name) != null;
        call("function", name, declared ? Access.READS : access);
      }
    }
  }

  private void call(String kind, Name name, Access access) throws SQLException {
    if (access == Access.NONE || !firstVisit("call", name)) {
      return;
    }
    List<Relation> tables = declared(name, access == Access.WRITES ? written : read);
    if (tables == null) {
      String reason = "the " + kind + " '" + name + "' may use any table. Declare its tables";
      read.giveUp(reason);
      if (access == Access.WRITES) {
        written.giveUp(reason);
      }
      return;
    }
    for (Relation table : tables) {
      readWhole(table);
      if (access == Access.WRITES) {
        writeAny(table);
      }
    }
  }

  private @Nullable List<Relation> declared(Name routine, FixedTags direction) throws SQLException {
    Collection<String> names = analyzer.declared(routine);
    if (names == null) {
      return null;
    }
    List<Relation> tables = new ArrayList<>();
    for (String text : names) {
      Name name = Name.parse(text, dialect);
      Relation table = require(name);
      if (table == null) {
        String reason = missing(name) + ", and is declared for '" + routine + "'";
        read.giveUp(reason);
        direction.giveUp(reason);
      } else {
        tables.add(table);
      }
    }
    return tables;
  }

  // Writes

  /** A table that is not listed is temporary or about to be created, and is evicted by name. */
  private @Nullable Relation target(Name name) throws SQLException {
    Relation relation = require(name);
    if (relation == null && dialect.isOther()) {
      written.giveUp(missing(name));
    } else if (relation == null) {
      for (Name candidate : catalog.candidates(name)) {
        writeBulk(Relation.named(candidate, "", null));
      }
    }
    return relation;
  }

  private void change(Change change, Syntax syntax) throws SQLException {
    Relation relation = target(change.table());
    if (relation == null) {
      return;
    }
    if (relation.view() || relation.opaque() != null) {
      writeAny(relation);
    } else if (change instanceof Insertion insertion) {
      insert(relation, insertion);
    } else if (change instanceof RowChange rows) {
      List<List<Value>> key = pin(rows.scope(), syntax).key(0);
      if (key == null) {
        writeBulk(relation);
      } else {
        writeRows(relation, List.of(keys(relation, key, false)), Tags.BULK, null);
      }
      if (rows.columns() == null) {
        afterDelete(relation);
      } else {
        afterUpdate(relation, rows.columns());
      }
    } else {
      writeAny(relation);
    }
  }

  private void insert(Relation relation, Insertion insertion) throws SQLException {
    List<String> key = relation.key().stream().map(KeyColumn::name).toList();
    List<String> columns = insertion.columns().isEmpty() ? relation.columns() : insertion.columns();
    boolean overwrites = insertion.replaces() || !insertion.updated().isEmpty();
    boolean byKeyAlone =
        !relation.otherUniqueKeys() || insertion.conflict().equals(Set.copyOf(key));
    // A row that is only added can matter only to a read that did not find it.
    String otherwise = overwrites ? Tags.BULK : Tags.ABSENT;
    List<Keys> rows = new ArrayList<>();
    for (List<Value> row : insertion.rows()) {
      List<List<Value>> values = new ArrayList<>();
      for (String column : key) {
        boolean given =
            row.size() == columns.size()
                && columns.contains(column)
                && !relation.generated().contains(column);
        values.add(List.of(given ? row.get(columns.indexOf(column)) : Value.UNKNOWN));
      }
      rows.add(keys(relation, values, true));
    }
    if (key.isEmpty() || (overwrites && !byKeyAlone)) {
      writeBulk(relation);
    } else if (rows.isEmpty()) {
      write(relation, otherwise);
    } else {
      boolean generates =
          key.size() == 1
              && !columns.contains(key.get(0))
              && !overwrites
              && !insertion.lenient()
              && (!dialect.isMysql() || relation.key().get(0).autoIncrement());
      writeRows(relation, rows, otherwise, generates ? key.get(0) : null);
    }
    fire(relation);
    if (insertion.replaces()) {
      afterDelete(relation);
    } else if (overwrites) {
      afterUpdate(relation, insertion.updated());
    }
  }

  private void writeRows(
      Relation relation, List<Keys> rows, String otherwise, @Nullable String generatedKey) {
    write(relation, "");
    rowWrites.add(new RowWrite(rows, tag(relation) + otherwise, generatedKey));
  }

  private void writeBulk(Relation relation) {
    write(relation, Tags.BULK);
  }

  private void write(Relation relation, String suffix) {
    written.tables.add(relation.name().toString());
    written.names.add(tag(relation));
    written.names.add(tag(relation) + suffix);
  }

  private void writeAny(Relation relation) throws SQLException {
    if (!firstVisit("write", relation)) {
      return;
    }
    writeBulk(relation);
    if (relation.view() || (relation.opaque() != null && !relation.isTemporary())) {
      for (Relation source : behind(relation, written)) {
        writeAny(source);
      }
    }
    afterAny(relation);
  }

  private void afterAny(Relation relation) throws SQLException {
    fire(relation);
    for (Reference reference : catalog.references(relation, metadata)) {
      boolean follows = reference.onDelete() != Action.NONE || reference.onUpdate() != Action.NONE;
      Relation child = follows || truncates ? target(reference.child()) : null;
      if (child != null) {
        writeAny(child);
      }
    }
  }

  private void afterDelete(Relation relation) throws SQLException {
    if (!firstVisit("delete", relation)) {
      return;
    }
    fire(relation);
    for (Reference reference : catalog.references(relation, metadata)) {
      Relation child = reference.onDelete() == Action.NONE ? null : target(reference.child());
      if (child != null && reference.onDelete() == Action.CASCADE) {
        writeBulk(child);
        afterDelete(child);
      } else if (child != null) {
        writeBulk(child);
        afterUpdate(child, Set.of(reference.childColumn()));
      }
    }
  }

  private void afterUpdate(Relation relation, Set<String> columns) throws SQLException {
    if (!firstVisit("update", relation, columns)) {
      return;
    }
    Set<String> changed = new HashSet<>(columns);
    changed.addAll(relation.generated());
    if (relation.key().stream().anyMatch(column -> changed.contains(column.name()))) {
      // The row moves to a key that had none.
      write(relation, Tags.ABSENT);
    }
    fire(relation);
    for (Reference reference : catalog.references(relation, metadata)) {
      boolean follows = reference.onUpdate() != Action.NONE && changed.contains(reference.column());
      Relation child = follows ? target(reference.child()) : null;
      if (child != null) {
        writeBulk(child);
        afterUpdate(child, Set.of(reference.childColumn()));
      }
    }
  }

  /** Adds what the table's triggers write. */
  private void fire(Relation relation) throws SQLException {
    if (!firstVisit("fire", relation)) {
      return;
    }
    for (Trigger trigger : relation.triggers()) {
      String schema = relation.name().parts().get(0);
      List<Relation> tables = declared(Name.of(schema, trigger.name()), written);
      tables = tables != null ? tables : declared(Name.of(schema, trigger.function()), written);
      if (tables == null) {
        written.giveUp(
            "the trigger '%s' on '%s' may write any table. Declare its tables"
                .formatted(trigger.name(), relation.name()));
        return;
      }
      for (Relation table : tables) {
        writeAny(table);
      }
    }
  }
}
