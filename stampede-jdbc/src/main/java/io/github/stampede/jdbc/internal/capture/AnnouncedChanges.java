package io.github.stampede.jdbc.internal.capture;

import io.github.stampede.jdbc.StampedeChanges;
import io.github.stampede.jdbc.internal.sql.Schema;
import io.github.stampede.jdbc.internal.sql.Tags;
import java.sql.Connection;
import java.util.Collection;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.util.Assert;

/** Evicts for writes that no tracked connection saw. */
public final class AnnouncedChanges implements StampedeChanges {
  private final JdbcTracker tracker;
  private final Supplier<DataSource> dataSource;

  public AnnouncedChanges(JdbcTracker tracker, Supplier<DataSource> dataSource) {
    this.tracker = tracker;
    this.dataSource = dataSource;
  }

  @Override
  public void rowsChanged(String table, Collection<?> primaryKeys) {
    Assert.hasText(table, "Name the table whose rows changed");
    if (!primaryKeys.isEmpty()) {
      announce((schema, connection) -> schema.written(table, primaryKeys, connection));
    }
  }

  @Override
  public void tableChanged(String table) {
    Assert.hasText(table, "Name the table that changed");
    announce((schema, connection) -> schema.written(table, List.of(), connection));
  }

  @Override
  public void databaseChanged() {
    announce(
        (schema, connection) -> {
          schema.refresh();
          return schema.everything();
        });
  }

  @Override
  public StampedeChanges in(DataSource other) {
    Assert.notNull(other, "The DataSource must not be null");
    return new AnnouncedChanges(tracker, () -> other);
  }

  /** Uses the transaction's connection if there is one, so that it evicts at the commit. */
  private void announce(BiFunction<Schema, Connection, Tags> change) {
    new JdbcTemplate(dataSource.get())
        .execute(
            (Connection given) -> {
              TrackedConnection connection = TrackedConnection.of(given);
              if (connection == null) {
                throw new IllegalArgumentException(
                    "No cached value depends on this DataSource. Pass one that is a bean, and is not in stampede.jdbc.exclude.");
              }
              Tags tags = change.apply(connection.schema(), connection.target);
              tracker.report().wrote("announced", tags);
              connection.wrote(tags);
              return null;
            });
  }
}
