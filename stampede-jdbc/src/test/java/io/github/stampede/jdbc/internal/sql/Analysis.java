package io.github.stampede.jdbc.internal.sql;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.jdbc.TestDatabase;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/** A database of a test's own, and what an analyzer says of statements in it. */
final class Analysis implements AutoCloseable {
  final AtomicLong clock = new AtomicLong();
  final String url;
  final Connection connection;
  final SqlAnalyzer analyzer;
  Schema schema;

  Analysis(TestDatabase database, Map<String, List<String>> routines) throws SQLException {
    url = database.create();
    connection = DriverManager.getConnection(url);
    analyzer = new SqlAnalyzer(routines, clock::get);
    schema = analyzer.schemaOf(connection);
  }

  Analysis(TestDatabase database) throws SQLException {
    this(database, Map.of());
  }

  Analysis run(String... statements) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
    }
    return this;
  }

  Plan plan(String sql) {
    return schema.plan(sql, connection);
  }

  /** A read that returned a row. */
  Read found(String sql, Object... parameters) {
    return new Read(sql, plan(sql).read(parameters, 1));
  }

  /** A read that returned nothing. */
  Read empty(String sql, Object... parameters) {
    return new Read(sql, plan(sql).read(parameters, 0));
  }

  Tags written(String sql, Object... parameters) {
    return plan(sql).written(Collections.singletonList(parameters), List.of());
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }

  final class Read {
    final String sql;
    final Tags tags;

    Read(String sql, Tags tags) {
      this.sql = sql;
      this.tags = tags;
    }

    Read evictedBy(String write, Object... parameters) {
      return check(true, write, written(write, parameters));
    }

    Read survives(String write, Object... parameters) {
      return check(false, write, written(write, parameters));
    }

    Read check(boolean evicted, String write, Tags written) {
      assertThat(tags.unknown()).as(sql).isNull();
      assertThat(written.unknown()).as(write).isNull();
      assertThat(!Collections.disjoint(tags.names(), written.names()))
          .as("%s %s is evicted by %s %s", sql, tags.names(), write, written.names())
          .isEqualTo(evicted);
      return this;
    }
  }
}
