package io.github.stampede.jdbc.internal.sql;

import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The tags that a read depends on, or that a write evicts.
 *
 * @param tables the tables behind them, as {@code schema.table}, for reports
 * @param unknown why the tables could not be told, with the remedy, and never with a bound value
 */
public record Tags(Set<String> names, Set<String> tables, @Nullable String unknown) {
  static final Tags NONE = new Tags(Set.of(), Set.of(), null);

  // A database's tag is the prefix and its name. A table's adds "/schema.table", and a row's adds
  // "#" and the key to that. Names are escaped, so the first "#" ends the table's tag.
  static final String PREFIX = "sql:";
  static final String ROW = "#=";
  static final String BULK = "#bulk";
  static final String ABSENT = "#absent";

  /** Fewer tags for the same reads: each table's own in place of its rows'. Other tags are kept. */
  public static Set<String> widenReads(Collection<String> tags) {
    Set<String> wider = new LinkedHashSet<>();
    for (String tag : tags) {
      int end = endOfTable(tag);
      wider.add(end < 0 ? tag : tag.substring(0, end));
    }
    return wider;
  }

  /** Fewer tags for the same writes: each table's bulk tag in place of its rows'. */
  public static Set<String> widenWrites(Collection<String> tags) {
    Set<String> wider = new LinkedHashSet<>();
    for (String tag : tags) {
      int end = endOfTable(tag);
      wider.add(end >= 0 && tag.startsWith(ROW, end) ? tag.substring(0, end) + BULK : tag);
    }
    return wider;
  }

  static String escape(String name) {
    return name.replace("%", "%25").replace("#", "%23");
  }

  private static int endOfTable(String tag) {
    return tag.startsWith(PREFIX) ? tag.indexOf('#') : -1;
  }
}
