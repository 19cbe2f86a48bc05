package io.github.stampede.jdbc.internal.sql;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a text says, before its names are looked up in the metadata.
 *
 * @param scopes the parser's account of each query, update and delete in it
 * @param changes the parser's account of each write
 * @param required names that stand for a table, or else for one of the {@code localNames}
 * @param mentioned names that the parser did not explain, any of which may be a table
 * @param localNames those of common table expressions
 * @param calls names that may be functions
 * @param writesAny whether any of the tables may be written, since the parser did not say which
 * @param unknown why nothing can be said of the tables
 */
record Syntax(
    Session session,
    List<Scope> scopes,
    List<Change> changes,
    Set<Name> required,
    Set<Name> mentioned,
    Set<String> localNames,
    Set<Name> calls,
    @Nullable Name procedure,
    boolean writesAny,
    @Nullable String unknown) {

  /** What a text does besides reading and writing rows. */
  record Session(Control control, boolean switchesSchema, boolean ddl, boolean altersTables) {
    static final Session NONE = of(Control.NONE);
    static final Session SWITCH = new Session(Control.NONE, true, false, false);

    static Session of(Control control) {
      return new Session(control, false, false, false);
    }
  }

  /**
   * The tables of one FROM clause, and the conditions that every row of the result meets.
   *
   * @param provesRows whether each row of the statement's result comes from a row of this scope
   */
  record Scope(List<Source> sources, List<Condition> conditions, boolean provesRows) {}

  /**
   * @param table null for a subquery or a function
   * @param optional whether it is on the right of a left join
   */
  record Source(@Nullable Name table, boolean optional) {}

  /**
   * @param source its index in the scope, or -1 for whichever has such a column
   */
  record Column(int source, String name) {}

  /**
   * A column equals one of the values, or else the other column.
   *
   * @param only the one source that it restricts, if it belongs to a left join, or else -1
   */
  record Condition(Column column, List<Value> values, @Nullable Column other, int only) {}

  sealed interface Change {
    Name table();
  }

  /**
   * @param scope its first source is the table
   * @param columns those that are set, or null for a delete
   */
  record RowChange(Name table, Scope scope, @Nullable Set<String> columns) implements Change {}

  /** Inserts, updates or deletes any of the table's rows. */
  record AnyChange(Name table) implements Change {}

  /**
   * @param columns none if they are not listed
   * @param rows none if they come from a query
   * @param updated the columns that are set in a row that is in the way
   * @param conflict the columns by which such a row is found, or none for any unique key
   * @param replaces whether such a row is deleted
   * @param lenient whether it may skip rows, or store other values than those given
   */
  record Insertion(
      Name table,
      List<String> columns,
      List<List<Value>> rows,
      Set<String> updated,
      Set<String> conflict,
      boolean replaces,
      boolean lenient)
      implements Change {}

  static Syntax of(Session session) {
    return of(session, null);
  }

  static Syntax of(Session session, @Nullable String unknown) {
    return new Syntax(
        session, List.of(), List.of(), Set.of(), Set.of(), Set.of(), Set.of(), null, false,
        unknown);
  }

  /** The call of a procedure, whose arguments this describes. */
  Syntax asCallOf(Name called) {
    return new Syntax(
        session, scopes, changes, required, mentioned, localNames, calls, called, false, null);
  }

  /** Whether that is certain without the metadata. */
  boolean usesNoTable() {
    boolean namesNothing =
        required.isEmpty() && mentioned.isEmpty() && calls.isEmpty() && procedure == null;
    return namesNothing && unknown == null && !writesAny && !session.altersTables();
  }

  /** Whether that is certain without the metadata. */
  boolean onlyReads() {
    return changes.isEmpty() && calls.isEmpty() && !scopes.isEmpty() && !writesAny;
  }
}
