package io.github.stampede.jdbc.internal.capture;

import io.github.stampede.internal.dependency.Dependencies;
import io.github.stampede.jdbc.internal.sql.Control;
import io.github.stampede.jdbc.internal.sql.Plan;
import io.github.stampede.jdbc.internal.sql.Schema;
import io.github.stampede.jdbc.internal.sql.Tags;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Gathers a connection's writes, and evicts them whenever they may have been committed. */
public final class TrackedConnection extends JdbcProxy<Connection> {
  /** What SQL such as {@code BEGIN} has done behind the back of auto-commit mode. */
  private enum SqlTransaction {
    NONE,
    OPEN,
    UNKNOWN
  }

  private static final Pattern SETS_TRANSACTION =
      Pattern.compile(
          "(?i)\\s*+(SET\\s++((LOCAL|SESSION)\\s++)?TRANSACTION|(BEGIN|START)[\\w\\s,]{1,50}ISOLATION\\s++LEVEL)[^;]*+;?\\s*+");

  final JdbcTracker tracker;
  private final PendingWrites pending = new PendingWrites();
  private final long openedAt = System.nanoTime();

  /** No later than the start of the transaction that is open, if one is. */
  private long transactionSince = openedAt;

  private SqlTransaction sqlTransaction = SqlTransaction.NONE;
  private @Nullable Schema schema;
  private boolean schemaIsDefault;
  private boolean switchedSchema;
  private boolean readsUncommitted;

  /** Not known before the first statement, as asking would wake a lazy connection. */
  private @Nullable Boolean wrapsTracked;

  /**
   * @param schemaIsDefault whether the physical connection has the schema that it had last time
   */
  TrackedConnection(Connection target, JdbcTracker tracker, boolean schemaIsDefault) {
    super(target);
    this.tracker = tracker;
    this.schemaIsDefault = schemaIsDefault;
  }

  /** The innermost tracked connection behind any wrappers, or null if there is none. */
  public static @Nullable TrackedConnection of(Connection connection) {
    TrackedConnection outer =
        behind(connection) instanceof TrackedConnection ours ? ours : wrappedBy(connection);
    TrackedConnection inner = outer == null ? null : of(outer.target);
    return inner != null ? inner : outer;
  }

  private static @Nullable TrackedConnection wrappedBy(Connection connection) {
    try {
      return connection.isWrapperFor(TrackedConnection.class)
          ? connection.unwrap(TrackedConnection.class)
          : null;
    } catch (SQLException | RuntimeException wrapsNothing) {
      return null;
    }
  }

  /** No read through this connection is older than this {@link System#nanoTime}. */
  public long openedAt() {
    return openedAt;
  }

  /** Makes a load depend on rows that exist, as if it had run this query. */
  public void readWithoutSql(Dependencies load, String query, Object... parameters) {
    read(load, analyse(known -> known.plan(query, target).read(parameters, 1)));
  }

  /** Runs an analysis in the current schema. If that fails, the answer covers every database. */
  Tags analyse(Function<Schema, Tags> analysis) {
    try {
      return analysis.apply(schema());
    } catch (SQLException | RuntimeException e) {
      return tracker.failed(e);
    }
  }

  @Override
  @Nullable Object handle(Method method, Object[] arguments) throws Throwable {
    return switch (method.getName()) {
      case "createStatement", "prepareStatement", "prepareCall" -> statement(method, arguments);
      case "getMetaData" -> TrackedMetadata.of(proceed(method, arguments), this);
      case "commit", "rollback", "setAutoCommit", "setTransactionIsolation", "close", "abort" ->
          control(method, arguments);
      case "setSchema", "setCatalog" -> {
        switchSchema();
        yield proceed(method, arguments);
      }
      default -> proceed(method, arguments);
    };
  }

  @Override
  void unwrapped(Class<?> type) {
    tracker.report().unwrapped(type);
  }

  Schema schema() throws SQLException {
    Schema known = schema;
    if (known == null) {
      known = tracker.schemaOf(target, schemaIsDefault);
      schema = known;
    }
    return known;
  }

  /** Whether a statement only sets up its transaction, and would fail after a query of ours. */
  boolean mustComeFirst(String sql) {
    return !sql.regionMatches(true, 0, "SELECT", 0, 6)
        && SETS_TRANSACTION.matcher(sql).matches()
        && !pending.isOpen()
        && !autoCommits();
  }

  void read(Dependencies load, Tags tags) {
    if (readsUncommitted) {
      load.doNotStore("It read at the isolation level READ UNCOMMITTED. Use a stricter level.");
    } else if (pending.touches(tags) || tracker.writes().touchOnThisThread(tags)) {
      load.doNotStore(
          "It read rows that its transaction had written and not yet committed. Such a call needs no remedy.");
    }
    if (sqlTransaction != SqlTransaction.NONE || !autoCommits()) {
      load.readAsOf(transactionSince);
    }
    tracker.read(load, tags);
  }

  /** A write has run, or has failed in a way that may hide its success. */
  void wrote(Tags tags) {
    boolean autoCommits = autoCommits();
    if (!autoCommits || sqlTransaction != SqlTransaction.NONE) {
      tracker.writes().hold(pending, tags.names());
    }
    if (sqlTransaction == SqlTransaction.UNKNOWN
        || (autoCommits && sqlTransaction == SqlTransaction.NONE)) {
      tracker.writes().evict(tags.names());
    }
    tracker.writes().holdForJta(tags);
  }

  /** A library that batches would send these writes before its next query. */
  void willWrite() {
    if (!autoCommits()) {
      tracker.writes().hold(pending, List.of());
    }
  }

  /** The results of a write have been read, which some drivers wait for before they auto-commit. */
  void wroteAgain(Tags tags) {
    if (autoCommits() && sqlTransaction != SqlTransaction.OPEN) {
      tracker.writes().evict(tags.names());
    }
  }

  /** Follows what a statement does to the transaction and the schema, after its own writes. */
  void ran(Plan plan, boolean succeeded, long startedAt) {
    if (plan.isDdl() && schema != null) {
      schema.refresh();
      if (sqlTransaction != SqlTransaction.NONE || !autoCommits()) {
        pending.refreshAtEnd(schema);
      }
      mayHaveCommitted();
    }
    if (plan.switchesSchema()) {
      switchSchema();
    }
    Control control = plan.control();
    if (control == Control.NONE) {
      return;
    }
    if (succeeded && (control == Control.COMMIT || control == Control.ROLLBACK)) {
      ended(startedAt);
    } else {
      mayHaveCommitted();
      sqlTransaction =
          succeeded && control == Control.BEGIN ? SqlTransaction.OPEN : SqlTransaction.UNKNOWN;
    }
  }

  /** Called before a statement's writes are counted, as it may leave them uncommitted. */
  void mayOpenTransaction() {
    sqlTransaction = SqlTransaction.UNKNOWN;
  }

  private @Nullable Object statement(Method method, Object[] arguments) throws Throwable {
    Object made = proceed(method, arguments);
    // A lazy or routing DataSource may lead to one that is tracked itself.
    if (wrapsTracked == null) {
      wrapsTracked = behind(made) != null || wrappedBy(target) != null;
    }
    if (wrapsTracked || !(made instanceof Statement statement)) {
      return made;
    }
    boolean prepared = !method.getName().equals("createStatement");
    int concurrency = prepared ? 2 : 1;
    boolean updatable =
        method.getParameterCount() > concurrency
            && arguments[concurrency].equals(ResultSet.CONCUR_UPDATABLE);
    boolean returnsKeys =
        prepared
            && method.getParameterCount() == 2
            && !Objects.equals(arguments[1], Statement.NO_GENERATED_KEYS);
    return new TrackedStatement(
            statement, this, prepared ? (String) arguments[0] : null, updatable, returnsKeys)
        .proxy;
  }

  /**
   * A rollback evicts too: a table may not be transactional, and a reader may have seen the rows
   * uncommitted.
   */
  private @Nullable Object control(Method method, Object[] arguments) throws Throwable {
    String name = method.getName();
    boolean closes = name.equals("close") || name.equals("abort");
    boolean ends =
        switch (name) {
          case "commit", "rollback" -> method.getParameterCount() == 0;
          case "setAutoCommit" ->
              arguments[0].equals(true) && sqlTransaction == SqlTransaction.NONE;
          default -> false;
        };
    if (name.equals("setTransactionIsolation")) {
      readsUncommitted = arguments[0].equals(Connection.TRANSACTION_READ_UNCOMMITTED);
    }
    long startedAt = System.nanoTime();
    if (!ends
        && name.equals("setAutoCommit")
        && sqlTransaction == SqlTransaction.NONE
        && schema != null
        && autoCommits()) {
      transactionSince = startedAt;
    }
    boolean succeeded = false;
    try {
      Object result = proceed(method, arguments);
      succeeded = true;
      return result;
    } finally {
      if (closes || (ends && succeeded)) {
        ended(startedAt);
      } else if (ends || !name.equals("rollback")) {
        mayHaveCommitted();
      }
    }
  }

  private void mayHaveCommitted() {
    tracker.writes().evict(pending.tags());
  }

  private void ended(long at) {
    sqlTransaction = SqlTransaction.NONE;
    transactionSince = at;
    if (switchedSchema) {
      schema = null; // The switch may have lasted only as long as the transaction.
    }
    tracker.writes().end(pending);
  }

  private void switchSchema() {
    tracker.forgetSchemaOf(target);
    schema = null;
    schemaIsDefault = false;
    switchedSchema = true;
  }

  private boolean autoCommits() {
    try {
      return target.getAutoCommit();
    } catch (SQLException | RuntimeException broken) {
      sqlTransaction = SqlTransaction.UNKNOWN;
      return false;
    }
  }
}
