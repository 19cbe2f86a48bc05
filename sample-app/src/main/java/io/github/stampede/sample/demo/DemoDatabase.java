package io.github.stampede.sample.demo;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.zaxxer.hikari.HikariDataSource;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicLong;
import javax.sql.DataSource;
import org.springframework.boot.jdbc.DataSourceBuilder;
import org.springframework.jdbc.core.JdbcTemplate;

/**
 * One side's own connection pool to the catalogue's database, with a query that can be made slow or
 * broken.
 *
 * <p>The query takes its time by waiting inside the database. The catalogue's ranking query would
 * not do here: a herd of those on one side would take the processors from the other.
 */
final class DemoDatabase implements AutoCloseable {
  static final int CONNECTIONS = 10;

  /** The pause yields NULL, so a divisor of 0 fails the query after its usual time. */
  private static final String QUERY =
      """
      SELECT COALESCE((SELECT name FROM product ORDER BY id LIMIT 1), 'No products'),
        1 / COALESCE(CAST(demo_pause(?) AS INTEGER), ?)
      """;

  private final HikariDataSource pool;
  private final JdbcTemplate jdbc;
  private final Conditions conditions;
  private final AtomicLong queries = new AtomicLong();

  DemoDatabase(DataSource original, Conditions conditions) {
    pool = DataSourceBuilder.derivedFrom(original).type(HikariDataSource.class).build();
    pool.setMaximumPoolSize(CONNECTIONS);
    pool.setConnectionTimeout(SECONDS.toMillis(10));
    jdbc = new JdbcTemplate(pool);
    this.conditions = conditions;
  }

  String firstProductName() {
    return jdbc.query(QUERY, this::send, (row, number) -> row.getString(1)).get(0);
  }

  /** Runs once a connection is held, so a caller that never got one is not counted as a query. */
  private void send(PreparedStatement statement) throws SQLException {
    statement.setLong(1, conditions.queryTime().toMillis());
    statement.setInt(2, conditions.has(Trouble.BREAK_DATABASE) ? 0 : 1);
    queries.incrementAndGet();
  }

  long queries() {
    return queries.get();
  }

  @Override
  public void close() {
    pool.close();
  }
}
