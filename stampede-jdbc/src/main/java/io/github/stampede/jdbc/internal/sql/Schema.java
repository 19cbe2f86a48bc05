package io.github.stampede.jdbc.internal.sql;

import java.sql.Connection;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/**
 * A database as seen from one current schema. Thread-safe, and shared by connections.
 *
 * <p>Methods that take a connection may read metadata through it, so pass the driver's or the
 * pool's own, before the statement runs. They never throw, and leave its transaction usable.
 */
public final class Schema {
  private final Tags unknown;

  Schema(String database) {
    unknown = new Tags(Set.of("sql:" + database), Set.of(), "the statement was not analysed");
  }

  /** What a statement does. For a text seen before, this is one look-up in a map. */
  public Plan plan(String sql, Connection connection) {
    return new Plan(unknown);
  }

  /**
   * What a read of rows depends on, when it ran no SQL.
   *
   * @param table as it would be written in SQL
   * @param keys values of a one-column primary key, of rows that exist. None means any rows.
   */
  public Tags read(String table, Collection<?> keys, Connection connection) {
    return unknown;
  }

  /** What an insert, update or delete of these rows by someone else evicts. None means any rows. */
  public Tags written(String table, Collection<?> keys, Connection connection) {
    return plan(table, connection).written(List.of(), List.of());
  }

  /** The tag on which every read of this database depends. */
  public Tags everything() {
    return unknown;
  }

  /** Drops the metadata. Call it after DDL has run, and again when its transaction ends. */
  public void refresh() {}
}
