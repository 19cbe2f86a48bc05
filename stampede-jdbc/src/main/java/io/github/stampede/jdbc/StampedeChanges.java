package io.github.stampede.jdbc;

import java.util.Collection;
import javax.sql.DataSource;

/**
 * Announces writes that did not pass through the application's {@code DataSource}, such as those of
 * a change feed, a migration or a driver's bulk loader. Inject it, and call it after the write has
 * been committed. In a transaction on that {@code DataSource}, the eviction waits for its end.
 *
 * <p>Each call borrows a connection, and throws Spring's {@code DataAccessException} if it cannot.
 */
public interface StampedeChanges {
  /**
   * Evicts what an insert, update or delete of these rows would.
   *
   * @param table as it would be written in SQL. An unknown one evicts for the whole database.
   * @param primaryKeys values of the table's one-column primary key
   */
  void rowsChanged(String table, Collection<?> primaryKeys);

  /** Evicts every value that was read from a table. */
  void tableChanged(String table);

  /** Evicts every value that was read from the database. This node also reads its schema again. */
  void databaseChanged();

  /** The same for another {@code DataSource} bean than the primary one. */
  StampedeChanges in(DataSource dataSource);
}
