package io.github.stampede.jdbc.internal.sql;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one SQL text reads and writes, given its parameters. Immutable.
 *
 * <p>Parameters are the bound values, the first at index 0. Pass any object, such as the stream
 * itself, for a value that is not at hand: what is not understood widens the answer.
 */
public final class Plan {
  private final Tags unknown;

  Plan(Tags unknown) {
    this.unknown = unknown;
  }

  /** Whether its result may depend on tables. A write's does too, by its count or RETURNING. */
  public boolean reads() {
    return true;
  }

  /** Whether it may change rows, by whichever JDBC method it is run. */
  public boolean writes() {
    return true;
  }

  /** What it does to the transaction. */
  public Control control() {
    return Control.NONE;
  }

  /** Whether the current schema may differ afterwards, so that it must be asked for again. */
  public boolean switchesSchema() {
    return false;
  }

  /** Whether it is DDL, which calls for {@link Schema#refresh}, and which may commit. */
  public boolean isDdl() {
    return false;
  }

  /** The primary key's column, if this is an insert that leaves its value to the database. */
  public @Nullable String generatedKey() {
    return null;
  }

  /**
   * The tags on which the result depends. If they are {@linkplain Tags#unknown unknown}, it must
   * not be stored.
   *
   * @param rows how many rows the result is known to have, or 0. A read by key that found its rows
   *     survives inserts whose keys are unknown.
   */
  public Tags read(@Nullable Object[] parameters, long rows) {
    return unknown;
  }

  /**
   * The tags to evict. If they are {@linkplain Tags#unknown unknown}, they cover the database.
   *
   * @param batch the parameters of each execution: one array, perhaps empty, unless it is a batch
   * @param generatedKeys the values of {@link #generatedKey}, or none if they are not known
   */
  public Tags written(List<@Nullable Object[]> batch, List<?> generatedKeys) {
    return unknown;
  }
}
