package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.Syntax.Session;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What one SQL text reads and writes, given its parameters. Immutable.
 *
 * <p>Parameters are the bound values, the first at index 0. Pass any object, such as the stream
 * itself, for a value that is not at hand: what is not understood widens the answer.
 */
public final class Plan {
  /** What the number of rows in a result shows of the rows that were asked for. */
  enum Proof {
    NONE,
    /** Any row shows that one of them exists. */
    SOME_ROW,
    /** Each row is another one of them. */
    ROW_EACH
  }

  record RowRead(Keys keys, String table, String bulk, String absent, Proof proof) {}

  /**
   * @param otherwise the tag that covers rows whose keys are not certain
   */
  record RowWrite(List<Keys> rows, String otherwise, @Nullable String generatedKey) {}

  private final Session session;
  private final Tags read;
  private final List<RowRead> rowReads;
  private final Tags written;
  private final List<RowWrite> rowWrites;
  private final @Nullable String generatedKey;

  Plan(Session session, Tags read, List<RowRead> rowReads, Tags written, List<RowWrite> rowWrites) {
    this.session = session;
    this.read = read;
    this.rowReads = List.copyOf(rowReads);
    this.written = written;
    this.rowWrites = List.copyOf(rowWrites);
    this.generatedKey = rowWrites.size() == 1 ? rowWrites.get(0).generatedKey() : null;
  }

  Plan(Session session, Tags read, Tags written) {
    this(session, read, List.of(), written, List.of());
  }

  /** Whether its result may depend on tables. A write's does too, by its count or RETURNING. */
  public boolean reads() {
    return !read.names().isEmpty() || read.unknown() != null;
  }

  /** Whether it may change rows, by whichever JDBC method it is run. */
  public boolean writes() {
    return !written.names().isEmpty();
  }

  /** What it does to the transaction. */
  public Control control() {
    return session.control();
  }

  /** Whether the current schema may differ afterwards, so that it must be asked for again. */
  public boolean switchesSchema() {
    return session.switchesSchema();
  }

  /** Whether it is DDL, which calls for {@link Schema#refresh}, and which may commit. */
  public boolean isDdl() {
    return session.ddl();
  }

  /** The primary key's column, if this is an insert that leaves its value to the database. */
  public @Nullable String generatedKey() {
    return generatedKey;
  }

  /**
   * The tags on which the result depends. If they are {@linkplain Tags#unknown unknown}, it must
   * not be stored.
   *
   * @param rows how many rows the result is known to have, or 0. A read by key that found its rows
   *     survives inserts whose keys are unknown.
   */
  public Tags read(@Nullable Object[] parameters, long rows) {
    if (rowReads.isEmpty()) {
      return read;
    }
    Set<String> tags = new HashSet<>(read.names());
    for (RowRead row : rowReads) {
      int keys = row.keys().addTags(parameters, tags);
      tags.add(keys < 0 ? row.table() : row.bulk());
      boolean found =
          switch (row.proof()) {
            case NONE -> false;
            case SOME_ROW -> keys == 1 && rows > 0;
            case ROW_EACH -> rows >= keys;
          };
      if (keys > 0 && !found) {
        tags.add(row.absent());
      }
    }
    return new Tags(tags, read.tables(), read.unknown());
  }

  /**
   * The tags to evict. If they are {@linkplain Tags#unknown unknown}, they cover the database.
   *
   * @param batch the parameters of each execution: one array, perhaps empty, unless it is a batch
   * @param generatedKeys the values of {@link #generatedKey}, or none if they are not known
   */
  public Tags written(List<@Nullable Object[]> batch, List<?> generatedKeys) {
    if (rowWrites.isEmpty()) {
      return written;
    }
    Set<String> tags = new HashSet<>(written.names());
    for (RowWrite write : rowWrites) {
      boolean known =
          generatedKey != null
              ? addGenerated(write, batch.size(), generatedKeys, tags)
              : addRows(write, batch, tags);
      if (!known) {
        tags.add(write.otherwise());
      }
    }
    return new Tags(tags, written.tables(), written.unknown());
  }

  private static boolean addRows(RowWrite write, List<@Nullable Object[]> batch, Set<String> tags) {
    boolean known = !batch.isEmpty();
    for (@Nullable Object[] parameters : batch) {
      for (Keys row : write.rows()) {
        known &= row.addTags(parameters, tags) >= 0;
      }
    }
    return known;
  }

  private static boolean addGenerated(
      RowWrite write, int executions, List<?> generatedKeys, Set<String> tags) {
    Keys row = write.rows().get(0);
    List<Value> values = generatedKeys.stream().map(Value::constant).toList();
    Keys all = new Keys(row.prefix(), row.columns(), List.of(values), true);
    return executions > 0
        && values.size() == executions * write.rows().size()
        && all.addTags(new Object[0], tags) >= 0;
  }
}
