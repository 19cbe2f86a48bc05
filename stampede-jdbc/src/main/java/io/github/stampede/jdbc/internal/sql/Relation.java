package io.github.stampede.jdbc.internal.sql;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the metadata says of a table or a view.
 *
 * @param name under which it is tagged. Partitions and heirs have that of their root.
 * @param generated columns that are computed from others, and so may change in any update
 * @param key empty if there is no primary key, or if its values cannot be told apart
 * @param otherUniqueKeys whether a row can be in an insert's way without having its key
 * @param queries SQL that a read of it also runs: a view's definition, or a row policy
 * @param opaque why its rows cannot be followed
 */
record Relation(
    Name name,
    Metadata.Listed listed,
    boolean view,
    List<String> columns,
    Set<String> generated,
    List<KeyColumn> key,
    boolean otherUniqueKeys,
    List<Trigger> triggers,
    List<String> queries,
    @Nullable String opaque) {

  /** What a foreign key does to the rows that refer to a changed row. */
  enum Action {
    NONE,
    CASCADE,
    SET
  }

  /** One column of a foreign key, from the side of the table that it refers to. */
  record Reference(
      Name parent,
      String column,
      Name child,
      String childColumn,
      Action onUpdate,
      Action onDelete) {}

  /**
   * @param function the one that it calls, by whose name its tables may also be declared
   */
  record Trigger(String name, String function) {}

  /** A table of which only the name and the type are known. */
  static Relation named(Name name, String type, @Nullable String opaque) {
    Metadata.Listed listed = new Metadata.Listed(name.parts().get(0), name.last(), type);
    return new Relation(
        name, listed, false, List.of(), Set.of(), List.of(), false, List.of(), List.of(), opaque);
  }

  boolean isTemporary() {
    return listed.type().contains("TEMPORARY");
  }
}
