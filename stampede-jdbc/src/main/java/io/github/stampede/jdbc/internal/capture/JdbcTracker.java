package io.github.stampede.jdbc.internal.capture;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.internal.dependency.Dependencies;
import io.github.stampede.internal.dependency.DependencyEvictor;
import io.github.stampede.internal.dependency.DependencyTracker;
import io.github.stampede.jdbc.internal.sql.Schema;
import io.github.stampede.jdbc.internal.sql.SqlAnalyzer;
import io.github.stampede.jdbc.internal.sql.Tags;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.datasource.DataSourceUtils;

/** What all tracked connections share, and the engine's view of them. */
public final class JdbcTracker implements DependencyTracker {
  private static final Logger log = LoggerFactory.getLogger(JdbcTracker.class);
  private static final int MOST_DATABASES = 10_000;

  private final SqlAnalyzer analyzer;
  private final Writes writes;
  private final InvalidationReport report = new InvalidationReport();
  private final List<SessionState> sessions = new CopyOnWriteArrayList<>();
  private final AtomicBoolean hasFailed = new AtomicBoolean();

  /** By physical connection, as asking may cost a round trip. */
  private final Map<Connection, Schema> schemas =
      Caffeine.newBuilder().weakKeys().executor(Runnable::run).<Connection, Schema>build().asMap();

  /** The tag of each database that has been seen. */
  private final Set<String> databases = ConcurrentHashMap.newKeySet();

  public JdbcTracker(SqlAnalyzer analyzer, Supplier<DependencyEvictor> evictor) {
    this.analyzer = analyzer;
    this.writes = new Writes(evictor);
  }

  public Writes writes() {
    return writes;
  }

  public void add(SessionState state) {
    sessions.add(state);
  }

  @Override
  public void loadEnded(String cache, Set<String> tags, @Nullable String notStoredBecause) {
    report.loaded(cache, tags, notStoredBecause);
  }

  @Override
  public Set<String> widen(Set<String> tags, int room) {
    return Tags.widenReads(tags);
  }

  @Override
  public Map<String, Object> describe(String cache) {
    return report.describe(cache);
  }

  @Override
  public boolean hasUncommittedWrites() {
    try {
      for (SessionState session : sessions) {
        if (session.hasUnflushedChanges()) {
          return true;
        }
      }
    } catch (RuntimeException | LinkageError e) {
      log.debug("A session could not be inspected", e);
      return true;
    }
    return writes.areAheadOfTheCache();
  }

  InvalidationReport report() {
    return report;
  }

  void read(Dependencies load, Tags tags) {
    if (tags.unknown() != null) {
      load.doNotStore("The tables of a statement are unknown: " + InvalidationReport.why(tags));
      return;
    }
    Set<String> names = tags.names();
    if (names.size() > load.room()) {
      names = Tags.widenReads(names);
      report.widened(load.cache());
    }
    names.forEach(load::add);
    try {
      sessions.forEach(session -> session.addTo(load));
    } catch (RuntimeException | LinkageError e) {
      SessionState.failed(load, e);
    }
  }

  Schema schemaOf(Connection connection, boolean asLastTime) throws SQLException {
    Connection physical = asLastTime ? physical(connection) : null;
    Schema schema = physical == null ? null : schemas.get(physical);
    if (schema == null) {
      schema = analyzer.schemaOf(connection);
      if (databases.size() < MOST_DATABASES) {
        databases.addAll(schema.everything().names());
      }
      if (physical != null) {
        schemas.put(physical, schema);
      }
    }
    return schema;
  }

  void forgetSchemaOf(Connection connection) {
    schemas.remove(physical(connection));
  }

  /** What a statement counts as when not even its database could be told. */
  Tags failed(Exception cause) {
    if (hasFailed.compareAndSet(false, true)) {
      log.warn(
          "A statement could not be analysed, so it evicts all that was read from any database, and a load that runs it is not stored. Later cases are logged at debug level.",
          cause);
    } else {
      log.debug("A statement could not be analysed", cause);
    }
    return new Tags(
        Set.copyOf(databases),
        Set.of(),
        "it could not be analysed. The log of %s has the cause"
            .formatted(JdbcTracker.class.getName()));
  }

  private static Connection physical(Connection connection) {
    try {
      Connection pooled = DataSourceUtils.getTargetConnection(connection);
      return Objects.requireNonNullElse(pooled.unwrap(Connection.class), pooled);
    } catch (SQLException | RuntimeException wrapsNothing) {
      return connection;
    }
  }
}
