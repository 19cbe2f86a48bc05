package io.github.stampede.jdbc.internal.sql;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Holds the parsed texts and the metadata of all of an application's databases. Thread-safe. */
public final class SqlAnalyzer {
  /** The characters of SQL that each cache holds. A text also counts for its analysis. */
  private static final int MAX_WEIGHT = 4_000_000;

  private static final int TEXT_OVERHEAD = 300;
  private static final int MAX_SCHEMAS = 1000;

  private record Text(String sql, Dialect dialect) {}

  private record Identity(String url, String user, String database, List<String> path) {}

  record PlanKey(Schema schema, String sql) {}

  record CachedPlan(Plan plan, long generation, long expiry) {}

  private final Map<String, Collection<String>> routines = new HashMap<>();
  private final Cache<Identity, Schema> schemas =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_SCHEMAS).build();
  private final Cache<Text, Syntax> texts = boundedByLength(Text::sql);

  final Cache<PlanKey, CachedPlan> plans = boundedByLength(PlanKey::sql);

  /** Counts DDL. Several URLs and schemas may lead to the same table, so it outdates them all. */
  final AtomicLong generation = new AtomicLong();

  final LongSupplier nanoTime;

  /**
   * @param routines for the name of a procedure, function or trigger, the tables that it reads or
   *     writes. An empty list says that it touches none.
   */
  public SqlAnalyzer(Map<String, ? extends Collection<String>> routines) {
    this(routines, System::nanoTime);
  }

  SqlAnalyzer(Map<String, ? extends Collection<String>> routines, LongSupplier nanoTime) {
    routines.forEach(
        (name, tables) ->
            this.routines.put(
                name.toLowerCase(Locale.ROOT),
                tables.stream().filter(table -> !table.isBlank()).toList()));
    this.nanoTime = nanoTime;
  }

  /**
   * Asks a connection for its database and current schema, which costs round trips. The answer
   * holds for that physical connection until {@code setSchema}, {@code setCatalog} or a statement
   * that {@linkplain Plan#switchesSchema switches the schema}, or the end of their transaction.
   */
  public Schema schemaOf(Connection connection) throws SQLException {
    DatabaseMetaData jdbc = connection.getMetaData();
    Dialect dialect = Dialect.of(jdbc);
    try (Metadata metadata = Metadata.of(connection, dialect)) {
      Identity identity =
          new Identity(
              String.valueOf(jdbc.getURL()),
              String.valueOf(jdbc.getUserName()),
              metadata.identity(),
              metadata.searchPath());
      Schema known = schemas.getIfPresent(identity);
      if (known != null) {
        return known;
      }
      String database = metadata.database();
      return schemas.get(identity, unused -> new Schema(this, dialect, database, identity.path()));
    }
  }

  Syntax syntax(String sql, Dialect dialect) {
    // Not computed inside the cache, where a slow parse would hold up other texts.
    Text text = new Text(sql, dialect);
    Syntax syntax = texts.getIfPresent(text);
    if (syntax == null) {
      syntax = SyntaxReader.read(sql, dialect);
      texts.put(text, syntax);
    }
    return syntax;
  }

  @Nullable Collection<String> declared(Name routine) {
    Collection<String> tables = routines.get(routine.toString().toLowerCase(Locale.ROOT));
    return tables != null ? tables : routines.get(routine.last().toLowerCase(Locale.ROOT));
  }

  private static <K, V> Cache<K, V> boundedByLength(Function<K, String> sql) {
    return Caffeine.newBuilder()
        .executor(Runnable::run)
        .maximumWeight(MAX_WEIGHT)
        .weigher((K key, V value) -> sql.apply(key).length() + TEXT_OVERHEAD)
        .build();
  }
}
