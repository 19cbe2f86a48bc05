package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.SqlAnalyzer.CachedPlan;
import io.github.stampede.jdbc.internal.sql.SqlAnalyzer.PlanKey;
import io.github.stampede.jdbc.internal.sql.Syntax.Session;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A database as seen from one current schema. Thread-safe, and shared by connections.
 *
 * <p>Methods that take a connection may read metadata through it, so pass the driver's or the
 * pool's own, before the statement runs. They never throw, and leave its transaction usable.
 */
public final class Schema {
  /** DDL from other nodes is noticed within this time. */
  private static final long METADATA_NANOS = TimeUnit.MINUTES.toNanos(1);

  private static final long PROVISIONAL_NANOS = TimeUnit.SECONDS.toNanos(1);

  private interface Planning {
    Plan with(Planner planner) throws SQLException;
  }

  private final SqlAnalyzer analyzer;
  private final Dialect dialect;
  private final List<String> path;
  private final String database;
  private volatile @Nullable Catalog catalog;

  Schema(SqlAnalyzer analyzer, Dialect dialect, String database, List<String> path) {
    this.analyzer = analyzer;
    this.dialect = dialect;
    this.path = path;
    this.database = Tags.PREFIX + Tags.escape(database);
  }

  /** What a statement does. For a text seen before, this is one look-up in a map. */
  public Plan plan(String sql, Connection connection) {
    PlanKey key = new PlanKey(this, sql);
    Plan known = cached(key);
    if (known != null) {
      return known;
    }
    Syntax syntax = analyzer.syntax(sql, dialect);
    Session session = syntax.session();
    if (syntax.usesNoTable()) {
      // No query may come before SET TRANSACTION, or into a failed transaction before ROLLBACK.
      return new Plan(session, Tags.NONE, Tags.NONE);
    }
    return plan(key, session, planner -> planner.plan(syntax), connection);
  }

  /**
   * What a read of rows depends on, when it ran no SQL.
   *
   * @param table as it would be written in SQL
   * @param keys values of a one-column primary key, of rows that exist. None means any rows.
   */
  public Tags read(String table, Collection<?> keys, Connection connection) {
    return plan(table, !keys.isEmpty(), connection)
        .read(new Object[] {keys.toArray()}, keys.size());
  }

  /** What an insert, update or delete of these rows by someone else evicts. None means any rows. */
  public Tags written(String table, Collection<?> keys, Connection connection) {
    return plan(table, !keys.isEmpty(), connection)
        .written(Collections.singletonList(new Object[] {keys.toArray()}), List.of());
  }

  /** The tag on which every read of this database depends. */
  public Tags everything() {
    return new Tags(Set.of(database), Set.of(), null);
  }

  /** Drops the metadata. Call it after DDL has run, and again when its transaction ends. */
  public void refresh() {
    analyzer.generation.incrementAndGet();
  }

  private Plan plan(String table, boolean byKey, Connection connection) {
    // No statement starts with these characters.
    PlanKey key = new PlanKey(this, (byKey ? "\0" : "\1") + table);
    Plan known = cached(key);
    return known != null
        ? known
        : plan(key, Session.NONE, planner -> planner.plan(table, byKey), connection);
  }

  private @Nullable Plan cached(PlanKey key) {
    CachedPlan cached = analyzer.plans.getIfPresent(key);
    return cached != null && isCurrent(cached.generation(), cached.expiry()) ? cached.plan() : null;
  }

  private boolean isCurrent(long generation, long expiry) {
    return generation == analyzer.generation.get() && analyzer.nanoTime.getAsLong() - expiry < 0;
  }

  private Plan plan(PlanKey key, Session session, Planning planning, Connection connection) {
    Catalog current = catalog();
    long soon = analyzer.nanoTime.getAsLong() + PROVISIONAL_NANOS;
    try (Metadata metadata = Metadata.of(connection, dialect)) {
      Planner planner = new Planner(analyzer, current, metadata, database);
      Plan plan = planning.with(planner);
      long expiry = planner.isProvisional() ? soon : current.expiry;
      analyzer.plans.put(key, new CachedPlan(plan, current.generation, expiry));
      return plan;
    } catch (SQLException | RuntimeException | StackOverflowError e) {
      // Not kept, since the fault may be this connection's.
      Tags unknown =
          new Tags(Set.of(database), Set.of(), "the database's metadata cannot be read: " + e);
      Syntax syntax = analyzer.syntax(key.sql(), dialect);
      return new Plan(session, unknown, syntax.onlyReads() ? Tags.NONE : unknown);
    }
  }

  private Catalog catalog() {
    Catalog current = catalog;
    if (current == null || !isCurrent(current.generation, current.expiry)) {
      long expiry = analyzer.nanoTime.getAsLong() + METADATA_NANOS;
      current = new Catalog(dialect, path, analyzer.generation.get(), expiry);
      catalog = current;
    }
    return current;
  }
}
