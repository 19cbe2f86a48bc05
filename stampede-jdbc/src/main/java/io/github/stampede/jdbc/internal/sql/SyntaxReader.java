package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.Syntax.Session;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Tells a text's kind by its first words, and checks the parser's account against its tokens. The
 * parser only ever narrows: whatever it leaves unexplained counts as a whole table.
 */
final class SyntaxReader {
  private static final Set<String> QUERIES =
      words("select with values table ( insert update delete merge replace upsert explain");
  private static final Set<String> BULK_WRITES = words("truncate refresh copy load");
  private static final Set<String> WRITES = words("insert update delete merge replace upsert");
  private static final Set<String> UNRESERVED_WRITES = words("merge replace upsert");
  private static final Set<String> AFTER_COLUMNS = words(", ) = < > from as is and or");
  private static final Set<String> BEFORE_OTHER_USES = words("for key do then on");
  private static final Set<String> BEFORE_TABLES = words("from join into update truncate copy");
  private static final Set<String> TABLE_MODIFIERS =
      words("only lateral table ignore low_priority final new old stdin outfile dumpfile");
  private static final Set<String> TRANSACTION_MODES =
      words("work transaction tran isolation read deferrable");

  /** No database takes these for a table or a function, unless they are quoted. */
  private static final Set<String> RESERVED =
      words(
          "select from where and or not in as on order group having union case when then else"
              + " null is for set values into distinct like");

  /** A look-up of these names would change what they return. */
  private static final Set<String> DIAGNOSTICS = words("found_rows row_count last_insert_id");

  /** Sought in the raw text, since a block of code is a string to the lexer. */
  private static final Pattern DDL = Pattern.compile("(?i)(create|alter|drop|rename)\\b");

  private final String sql;
  private final Lexer lexer;
  private final Dialect dialect;

  private SyntaxReader(String sql, Dialect dialect) {
    this.sql = sql;
    this.lexer = new Lexer(sql, dialect);
    this.dialect = dialect;
  }

  static Syntax read(String sql, Dialect dialect) {
    return new SyntaxReader(sql, dialect).read();
  }

  private static Set<String> words(String words) {
    return Set.of(words.split(" "));
  }

  private Syntax read() {
    if (lexer.broken) {
      return unknown("a quote or a comment is not closed");
    }
    boolean script = false;
    for (int i = 0; i < lexer.tokens.size(); i++) {
      if (lexer.text(i).equals(";")) {
        script = true;
        if (!QUERIES.contains(lexer.text(0)) || !QUERIES.contains(lexer.text(i + 1))) {
          return unknown("it is a script of several kinds of statement. Send them one at a time");
        }
      }
    }
    String first = lexer.text(0);
    if (QUERIES.contains(first)) {
      boolean parsable = !script && !first.equals("explain");
      return query(Session.NONE, parsable ? Tree.parse(lexer, dialect) : null, false);
    }
    if (BULK_WRITES.contains(first)) {
      // TRUNCATE commits, except in PostgreSQL.
      boolean commits = first.equals("truncate") && !dialect.isPostgresql();
      return query(commits ? Session.of(Control.UNKNOWN) : Session.NONE, null, true);
    }
    return lexer.tokens.isEmpty() ? Syntax.of(Session.NONE) : command(first, lexer.text(1));
  }

  private Syntax command(String first, String second) {
    return switch (first) {
      case "begin" ->
          lexer.tokens.size() == 1 || TRANSACTION_MODES.contains(second)
              ? Syntax.of(Session.of(Control.BEGIN))
              : unknown("it is a block of code. Move it into a procedure, and declare its tables");
      case "start" ->
          Syntax.of(Session.of(lexer.has("transaction") ? Control.BEGIN : Control.NONE));
      case "commit", "end" ->
          second.equals("prepared")
              ? unknown("it commits a prepared transaction")
              : end(Control.COMMIT);
      case "rollback", "abort" -> lexer.has("to") ? Syntax.of(Session.NONE) : end(Control.ROLLBACK);
      case "set" -> set(second);
      case "use", "reset", "discard" -> Syntax.of(Session.SWITCH);
      case "lock", "unlock", "optimize", "check", "flush" -> mayCommit();
      // MariaDB's ANALYZE also runs a statement.
      case "analyze" -> countWrites() > 0 ? query(Session.NONE, null, false) : mayCommit();
      case "savepoint", "release", "show", "describe", "desc", "vacuum", "checkpoint" ->
          Syntax.of(Session.NONE);
      case "listen", "unlisten", "notify", "deallocate", "close" -> Syntax.of(Session.NONE);
      case "comment", "reindex", "grant", "revoke" -> ddl(false);
      case "create", "drop" -> createOrDrop();
      case "alter", "rename" -> ddl(!second.equals("sequence"));
      case "call", "exec", "{" -> call();
      default -> unknown("Stampede does not know this kind of statement");
    };
  }

  private Syntax mayCommit() {
    return Syntax.of(dialect.isPostgresql() ? Session.NONE : Session.of(Control.UNKNOWN));
  }

  private Syntax end(Control control) {
    boolean chained = lexer.has("chain") && !lexer.has("no");
    return Syntax.of(Session.of(chained ? Control.UNKNOWN : control));
  }

  private Syntax set(String second) {
    boolean autoCommit = hasName("(?i)autocommit");
    if (second.equals("statement") || (second.equals("@") && !autoCommit)) {
      return query(Session.NONE, null, false);
    }
    boolean switches = hasName("(?i).*(search_path|schema|catalog|role|authorization)");
    // H2 commits on most SET statements.
    boolean commits = autoCommit || dialect.isH2();
    return Syntax.of(new Session(commits ? Control.UNKNOWN : Control.NONE, switches, false, false));
  }

  private boolean hasName(String pattern) {
    return lexer.names().anyMatch(name -> name.last().matches(pattern));
  }

  private Syntax createOrDrop() {
    String kind = lexer.text(Set.of("global", "local", "unique").contains(lexer.text(1)) ? 2 : 1);
    boolean temporary = kind.equals("temp") || kind.equals("temporary");
    if (temporary && (dialect.isPostgresql() || dialect.isMysql())) {
      return Syntax.of(Session.NONE); // There it neither commits nor shows in the metadata.
    }
    return ddl(!temporary && !kind.equals("index") && !kind.equals("sequence"));
  }

  private static Syntax ddl(boolean altersTables) {
    return Syntax.of(new Session(Control.NONE, false, true, altersTables));
  }

  private Syntax unknown(String reason) {
    return Syntax.of(new Session(Control.UNKNOWN, true, DDL.matcher(sql).find(), false), reason);
  }

  private Syntax call() {
    int at = 0;
    while (Set.of("{", "?", "=").contains(lexer.text(at))) {
      at++;
    }
    Name name = at + 1 < lexer.tokens.size() ? lexer.tokens.get(at + 1).name() : null;
    if (dialect.isH2()) {
      // There, CALL takes any expression.
      return query(Session.NONE, null, false);
    }
    if (name == null || !Set.of("call", "exec").contains(lexer.text(at))) {
      return unknown("Stampede does not know this kind of statement");
    }
    return query(Session.of(Control.UNKNOWN), null, false).asCallOf(name);
  }

  private int countWrites() {
    int count = 0;
    for (int i = 0; i < lexer.tokens.size(); i++) {
      String word = lexer.text(i);
      boolean function =
          lexer.text(i + 1).equals("(") && (word.equals("insert") || word.equals("replace"));
      boolean clause =
          BEFORE_OTHER_USES.contains(lexer.text(i - 1)) && !lexer.text(1).equals("statement");
      boolean column =
          UNRESERVED_WRITES.contains(word)
              && i > 0
              && (AFTER_COLUMNS.contains(lexer.text(i + 1)) || i + 1 == lexer.tokens.size());
      if (WRITES.contains(word) && !function && !clause && !column) {
        count++;
      }
    }
    return count;
  }

  private Syntax query(Session session, @Nullable Tree parsed, boolean bulkWrite) {
    int writes = countWrites();
    Tree tree = parsed != null && parsed.changes.size() == writes ? parsed : null;
    Map<Name, Integer> explained = new HashMap<>(tree == null ? Map.of() : tree.names);
    Set<Name> required = new LinkedHashSet<>(tree == null ? Set.of() : tree.tables);
    Set<String> localNames = new HashSet<>(tree == null ? Set.of() : tree.localNames);
    Set<Name> mentioned = new LinkedHashSet<>();
    Set<Name> calls = new LinkedHashSet<>();
    for (int i = 0; i < lexer.tokens.size(); i++) {
      Name name = lexer.tokens.get(i).name();
      String word = lexer.text(i);
      boolean bracket = lexer.text(i + 1).equals("(");
      if (name == null || RESERVED.contains(word) || lexer.text(i + 1).equals(".")) {
        continue;
      }
      if (bracket && DIAGNOSTICS.contains(word)) {
        continue;
      }
      if (bracket && !lexer.text(i - 1).equals("into")) {
        calls.add(name);
      }
      if (explained.merge(name, -1, Integer::sum) < 0) {
        mentioned.add(name);
      }
      if (tree == null && standsForTable(i)) {
        required.add(name);
      } else if (tree == null && startsCommonTable(i)) {
        localNames.add(name.last());
      }
    }
    boolean switches = calls.stream().anyMatch(call -> call.last().equals("set_config"));
    return new Syntax(
        switches ? Session.SWITCH : session,
        tree == null ? List.of() : List.copyOf(tree.scopes),
        tree == null ? List.of() : List.copyOf(tree.changes),
        required,
        mentioned,
        localNames,
        calls,
        null,
        tree == null && (bulkWrite || writes > 0),
        null);
  }

  private boolean standsForTable(int index) {
    int before = index - 1;
    while (TABLE_MODIFIERS.contains(lexer.text(before)) && before > 0) {
      before--;
    }
    String keyword = lexer.text(before);
    if (TABLE_MODIFIERS.contains(lexer.text(index))
        || !(BEFORE_TABLES.contains(keyword) || keyword.equals("table"))) {
      return false;
    }
    return switch (keyword) {
      case "update" -> !BEFORE_OTHER_USES.contains(lexer.text(before - 1));
      case "from" ->
          !lexer.text(index + 1).equals("(")
              && !lexer.text(before - 1).equals("distinct")
              && !lexer.text(before - 3).equals("extract");
      case "join", "table" -> !lexer.text(index + 1).equals("(");
      default -> true;
    };
  }

  private boolean startsCommonTable(int index) {
    String before = lexer.text(index - 1);
    return before.equals("with")
        || before.equals("recursive")
        || (lexer.text(index + 1).equals("as") && lexer.text(index + 2).equals("("));
  }
}
