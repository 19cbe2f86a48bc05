package io.github.stampede.benchmarks.fleet;

import io.github.stampede.benchmarks.app.Application;
import io.github.stampede.benchmarks.app.DatabaseCatalog;
import java.io.Serializable;
import java.util.Objects;
import java.util.Random;
import java.util.function.LongSupplier;
import javax.sql.DataSource;
import org.HdrHistogram.Histogram;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.jdbc.core.JdbcTemplate;

/** What a node with a {@link DatabaseCatalog} is asked to do. */
public final class DatabaseOrders {
  private DatabaseOrders() {}

  /** Reads and writes by key. Gives the percentage of reads that were hits. */
  public record Mix(Keys keys, int calls, double writeShare, long seed) implements Order<Double> {
    @Override
    public Double run(Application application) {
      DatabaseCatalog catalog = (DatabaseCatalog) application.catalog();
      LongSupplier ids = keys.sequence(seed);
      Random random = new Random(seed);
      long before = application.source().count();
      int reads = 0;
      for (int i = 0; i < calls; i++) {
        if (random.nextDouble() < writeShare) {
          catalog.reprice(ids.getAsLong());
        } else {
          catalog.find(ids.getAsLong());
          reads++;
        }
      }
      return 100 - 100.0 * (application.source().count() - before) / reads;
    }
  }

  /** The median microseconds of a query. */
  public record Cost(double untracked, double tracked) implements Serializable {}

  /** Runs a query outside any cached method, by turns on the tracked pool and the pool inside. */
  public record Uncached(int queries) implements Order<Cost> {
    @Override
    public Cost run(Application application) {
      DataSource tracked = application.context().getBean(DataSource.class);
      Object pool = Objects.requireNonNull(AopProxyUtils.getSingletonTarget(tracked));
      JdbcTemplate[] ways = {new JdbcTemplate((DataSource) pool), new JdbcTemplate(tracked)};
      Histogram[] nanos = {new Histogram(4), new Histogram(4)};
      for (int i = 0; i < 2 * queries; i++) {
        long start = System.nanoTime();
        ways[i % 2].queryForList(DatabaseCatalog.QUERY, Integer.class, (long) (i / 2 % 1000));
        nanos[i % 2].recordValue(System.nanoTime() - start);
      }
      return new Cost(
          nanos[0].getValueAtPercentile(50) / 1e3, nanos[1].getValueAtPercentile(50) / 1e3);
    }
  }
}
