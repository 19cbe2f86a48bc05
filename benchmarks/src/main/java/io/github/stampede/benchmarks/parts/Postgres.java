package io.github.stampede.benchmarks.parts;

import io.github.stampede.testbed.DatabaseServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;

/** A private PostgreSQL server with a table of products whose ids start at zero. */
final class Postgres implements AutoCloseable {
  private final DatabaseServer server = DatabaseServer.postgresql();

  Postgres(int products) throws SQLException {
    try (Connection connection = DriverManager.getConnection(url());
        Statement statement = connection.createStatement()) {
      statement.execute("create table product (id bigint primary key, price int default 0)");
      statement.execute("insert into product select generate_series(0, " + products + ")");
    }
  }

  String url() {
    return server.url("postgres");
  }

  @Override
  public void close() {
    server.close();
  }
}
