package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.Syntax.AnyChange;
import io.github.stampede.jdbc.internal.sql.Syntax.Change;
import io.github.stampede.jdbc.internal.sql.Syntax.Insertion;
import io.github.stampede.jdbc.internal.sql.Syntax.RowChange;
import io.github.stampede.jdbc.internal.sql.Syntax.Scope;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import net.sf.jsqlparser.expression.Alias;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.JdbcParameter;
import net.sf.jsqlparser.expression.operators.relational.ExpressionList;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.schema.Column;
import net.sf.jsqlparser.schema.Table;
import net.sf.jsqlparser.statement.ParenthesedStatement;
import net.sf.jsqlparser.statement.Statement;
import net.sf.jsqlparser.statement.delete.Delete;
import net.sf.jsqlparser.statement.insert.Insert;
import net.sf.jsqlparser.statement.merge.Merge;
import net.sf.jsqlparser.statement.select.AllTableColumns;
import net.sf.jsqlparser.statement.select.FromItem;
import net.sf.jsqlparser.statement.select.Join;
import net.sf.jsqlparser.statement.select.PlainSelect;
import net.sf.jsqlparser.statement.select.Select;
import net.sf.jsqlparser.statement.select.Values;
import net.sf.jsqlparser.statement.select.WithItem;
import net.sf.jsqlparser.statement.update.Update;
import net.sf.jsqlparser.statement.update.UpdateSet;
import net.sf.jsqlparser.statement.upsert.Upsert;
import net.sf.jsqlparser.statement.upsert.UpsertType;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** The scopes, writes and names that the parser finds in one statement. */
final class Tree {
  private static final String INTERNALS = CCJSqlParser.class.getPackageName();
  private static final String NODES = INTERNALS.substring(0, INTERNALS.lastIndexOf('.'));

  /**
   * The private fields of each kind of node. The parser has no public way to list a node's
   * children, and its visitors skip clauses, where a table would then go unseen. It is shaded into
   * this jar, so no other version of it can be met.
   */
  private static final ClassValue<List<Field>> FIELDS =
      new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
          List<Field> fields = new ArrayList<>();
          ReflectionUtils.doWithFields(
              type,
              fields::add,
              field ->
                  field.getDeclaringClass().getName().startsWith(NODES)
                      && !Modifier.isStatic(field.getModifiers())
                      && !field.getType().isPrimitive());
          fields.forEach(ReflectionUtils::makeAccessible);
          return fields;
        }
      };

  final List<Scope> scopes = new ArrayList<>();
  final List<Change> changes = new ArrayList<>();
  final Set<Name> tables = new LinkedHashSet<>();
  final Set<String> localNames = new HashSet<>();

  /** How often each name appears as a table, a column or an alias. */
  final Map<Name, Integer> names = new HashMap<>();

  /** Nodes that refer to a table which is named elsewhere in the statement. */
  private final List<Table> aliases = new ArrayList<>();

  private final Lexer lexer;
  private final Dialect dialect;
  private final ScopeReader reader;

  private Tree(Lexer lexer, Dialect dialect) {
    this.lexer = lexer;
    this.dialect = dialect;
    this.reader = new ScopeReader(lexer, dialect);
  }

  /**
   * Returns null if the parser rejects the text, or disagrees with the lexer on its tables or
   * parameters.
   */
  static @Nullable Tree parse(Lexer lexer, Dialect dialect) {
    Statement statement = BoundedParser.parse(lexer, dialect.isOther());
    if (statement == null) {
      return null;
    }
    try {
      Tree tree = new Tree(lexer, dialect);
      return tree.read(statement) ? tree : null;
    } catch (RuntimeException | StackOverflowError unusualShape) {
      return null;
    }
  }

  private boolean read(Statement statement) {
    List<Object> nodes = nodesOf(statement);
    // Each extends the statement that it holds, and is empty itself.
    nodes.removeIf(ParenthesedStatement.class::isInstance);
    Set<Integer> parameters = new HashSet<>();
    for (Object node : nodes) {
      if (node instanceof PlainSelect select) {
        scopes.add(reader.scope(select, select.equals(statement)));
        aliases.addAll(orNone(select.getForUpdateTables()));
      } else if (node instanceof Insert insert) {
        insert(insert);
      } else if (node instanceof Upsert upsert) {
        replace(upsert);
      } else if (node instanceof Update update) {
        update(update);
      } else if (node instanceof Delete delete) {
        delete(delete);
      } else if (node instanceof Merge merge) {
        changes.add(new AnyChange(reader.name(merge.getTable())));
      } else if (node instanceof WithItem<?> with) {
        localNames.add(dialect.written(with.getAliasName()));
      } else if (node instanceof Column column) {
        explain(reader.name(column));
      } else if (node instanceof Alias alias) {
        explain(new Name(List.of(dialect.written(alias.getName()))));
      } else if (node instanceof JdbcParameter parameter && !parameter.isUseFixedIndex()) {
        parameters.add(parameter.getIndex());
      }
    }
    // A table counts as explained only inside a scope or as an insert's target.
    scopes.forEach(scope -> scope.sources().forEach(source -> explain(source.table())));
    changes.stream().filter(Insertion.class::isInstance).forEach(c -> explain(c.table()));
    for (Object node : nodes) {
      if (node instanceof Table table && !aliases.contains(table)) {
        tables.add(reader.name(table));
      }
    }
    return lexer.names().collect(Collectors.toSet()).containsAll(tables)
        && parameters.size() == lexer.parameters
        && parameters.stream().allMatch(index -> index >= 1 && index <= lexer.parameters);
  }

  private void explain(@Nullable Name name) {
    if (name != null) {
      names.merge(name, 1, Integer::sum);
    }
  }

  private static List<Object> nodesOf(Statement statement) {
    List<Object> nodes = new ArrayList<>();
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    Deque<Object> pending = new ArrayDeque<>(List.of(statement));
    for (Object node; (node = pending.poll()) != null; ) {
      if (!seen.add(node)) {
        continue;
      }
      if (node instanceof Collection<?> items) {
        items.stream().filter(item -> item != null).forEach(pending::add);
      }
      String home = node.getClass().getPackageName();
      if (!home.startsWith(NODES) || home.startsWith(INTERNALS) || node instanceof Enum<?>) {
        continue;
      }
      nodes.add(node);
      boolean qualified = node instanceof Column || node instanceof AllTableColumns;
      for (Field field : FIELDS.get(node.getClass())) {
        Object child = ReflectionUtils.getField(field, node);
        if (child != null && !(qualified && child instanceof Table)) {
          pending.add(child);
        }
      }
    }
    return nodes;
  }

  private void update(Update update) {
    if (!orNone(update.getStartJoins()).isEmpty() || update.getForPortionClause() != null) {
      return; // Several targets, or rows that are split. With no change listed, all are written.
    }
    List<Join> joins = joins(update.getFromItem() == null ? null : List.of(update.getFromItem()));
    joins.addAll(orNone(update.getJoins()));
    change(
        update.getTable(),
        joins,
        update.getWhere(),
        Set.copyOf(columns(null, update.getUpdateSets())));
  }

  private void delete(Delete delete) {
    List<Join> joins = joins(delete.getUsingFromItemList());
    joins.addAll(orNone(delete.getJoins()));
    boolean oneTarget =
        joins.isEmpty() || (dialect.isPostgresql() && orNone(delete.getTables()).isEmpty());
    if (oneTarget && delete.getForPortionClause() == null) {
      // Hibernate writes "delete p from product p" for MySQL.
      aliases.addAll(orNone(delete.getTables()));
      change(delete.getTable(), joins, delete.getWhere(), null);
    }
  }

  private static List<Join> joins(@Nullable List<FromItem> items) {
    List<Join> joins = new ArrayList<>();
    orNone(items).forEach(item -> joins.add(new Join().withSimple(true).setFromItem(item)));
    return joins;
  }

  private void change(
      Table table, List<Join> joins, @Nullable Expression where, @Nullable Set<String> columns) {
    Scope scope = reader.scope(table, joins, where, false);
    scopes.add(scope);
    changes.add(new RowChange(reader.name(table), scope, columns));
  }

  private void insert(Insert insert) {
    if (insert.isOracleMultiInsert() || insert.isOverwrite()) {
      return;
    }
    Set<String> updated = new HashSet<>(columns(null, insert.getDuplicateUpdateSets()));
    Set<String> conflict = new HashSet<>();
    if (insert.getConflictAction() != null) {
      updated.addAll(columns(null, insert.getConflictAction().getUpdateSets()));
    }
    if (insert.getConflictTarget() != null) {
      orNone(insert.getConflictTarget().getIndexColumnNames())
          .forEach(column -> conflict.add(dialect.column(dialect.written(column))));
    }
    boolean lenient = lexer.has("ignore") || lexer.has("conflict") || lexer.has("duplicate");
    changes.add(
        new Insertion(
            reader.name(insert.getTable()),
            columns(insert.getColumns(), insert.getSetUpdateSets()),
            lexer.has("overriding")
                ? List.of()
                : rows(insert.getSelect(), insert.getSetUpdateSets()),
            updated,
            conflict,
            false,
            lenient));
  }

  private void replace(Upsert upsert) {
    if (upsert.getUpsertType() == UpsertType.REPLACE
        || upsert.getUpsertType() == UpsertType.REPLACE_SET) {
      List<String> columns = columns(upsert.getColumns(), upsert.getUpdateSets());
      List<List<Value>> rows = rows(upsert.getSelect(), upsert.getUpdateSets());
      changes.add(
          new Insertion(
              reader.name(upsert.getTable()), columns, rows, Set.of(), Set.of(), true, false));
    }
  }

  /** The rows of a VALUES or SET clause. */
  private List<List<Value>> rows(@Nullable Select select, @Nullable List<UpdateSet> sets) {
    if (!orNone(sets).isEmpty()) {
      List<Value> row = new ArrayList<>();
      orNone(sets).forEach(set -> set.getValues().forEach(value -> row.add(reader.value(value))));
      return List.of(row);
    }
    if (!(select instanceof Values values)) {
      return List.of();
    }
    ExpressionList<?> all = values.getExpressions();
    List<List<Value>> rows = new ArrayList<>();
    for (Expression row : all instanceof ParenthesedExpressionList<?> ? List.of(all) : all) {
      if (!(row instanceof ExpressionList<?> cells)) {
        return List.of();
      }
      rows.add(cells.stream().map(reader::value).toList());
    }
    return rows;
  }

  /** The columns that an insert lists, and then those of a SET clause. */
  private List<String> columns(@Nullable List<Column> listed, @Nullable List<UpdateSet> sets) {
    List<Column> columns = new ArrayList<>(orNone(listed));
    orNone(sets).forEach(set -> columns.addAll(set.getColumns()));
    return columns.stream().map(reader::column).toList();
  }

  static <T> List<T> orNone(@Nullable List<T> list) {
    return list == null ? List.of() : list;
  }
}
