package io.github.stampede.benchmarks.app;

import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** The origin of products, which notes every load that takes time. */
public final class Source implements AutoCloseable {
  /** The size of a node's connection pool. */
  public static final int CONNECTIONS = 3;

  private final Queue<Span> loads = new ConcurrentLinkedQueue<>();
  private final LongAdder count = new LongAdder();
  private final @Nullable HikariDataSource database;
  private volatile long loadMillis;

  Source(Setup setup) {
    loadMillis = setup.loadMillis();
    String url = setup.properties().get(Setup.DATABASE);
    if (url == null) {
      database = null;
    } else {
      database = new HikariDataSource();
      database.setJdbcUrl(url);
      database.setMaximumPoolSize(CONNECTIONS);
    }
  }

  public void setLoadMillis(long millis) {
    loadMillis = millis;
  }

  /** How many loads there have been. */
  public long count() {
    return count.sum();
  }

  /** The loads that have ended since this was last asked. */
  public List<Span> takeLoads() {
    List<Span> taken = new ArrayList<>();
    for (Span load = loads.poll(); load != null; load = loads.poll()) {
      taken.add(load);
    }
    return taken;
  }

  Product load(long id) {
    count.increment();
    if (loadMillis == 0) {
      return Product.of(id);
    }
    long start = Moment.now();
    try {
      if (database == null) {
        Moment.await(Moment.inMillis(loadMillis));
        return Product.of(id);
      }
      return query(database, id);
    } finally {
      loads.add(new Span(start, Moment.now()));
    }
  }

  /** The query sleeps for its cost, so the database does not take the cores of what is measured. */
  private Product query(HikariDataSource pool, long id) {
    try (Connection connection = pool.getConnection();
        PreparedStatement query =
            connection.prepareStatement("select id, pg_sleep(?) from product where id = ?")) {
      query.setDouble(1, loadMillis / 1000.0);
      query.setLong(2, id);
      try (ResultSet row = query.executeQuery()) {
        if (!row.next()) {
          throw new IllegalStateException("The database has no product " + id);
        }
        return Product.of(row.getLong(1));
      }
    } catch (SQLException e) {
      throw new IllegalStateException("The query for product " + id + " failed", e);
    }
  }

  @Override
  public void close() {
    if (database != null) {
      database.close();
    }
  }
}
