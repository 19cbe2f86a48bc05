package io.github.stampede.jdbc.internal.sql;

import java.sql.Array;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Rows of one table, given by the values that each column of its primary key may have.
 *
 * @param prefix what each row's tag starts with
 * @param inserted whether the values are stored rather than compared
 */
record Keys(String prefix, List<KeyColumn> columns, List<List<Value>> values, boolean inserted) {
  private static final int MAX_ROWS = 1000;

  /** Adds the rows' tags, and returns their number with repeats, or -1 if they are not certain. */
  int addTags(@Nullable Object[] parameters, Set<String> tags) {
    List<String> rows = List.of(prefix);
    for (int i = 0; i < columns.size(); i++) {
      List<String> texts = texts(columns.get(i), values.get(i), parameters);
      if (texts == null || (long) rows.size() * texts.size() > MAX_ROWS) {
        return -1;
      }
      List<String> longer = new ArrayList<>(rows.size() * texts.size());
      for (String row : rows) {
        for (String text : texts) {
          longer.add(i == 0 ? row + text : row + "," + text);
        }
      }
      rows = longer;
    }
    tags.addAll(rows);
    return rows.size();
  }

  private @Nullable List<String> texts(
      KeyColumn column, List<Value> choices, @Nullable Object[] parameters) {
    List<String> texts = new ArrayList<>(choices.size());
    for (Value choice : choices) {
      Object bound = choice.in(parameters);
      for (Object value : choice.array() ? elements(bound) : Collections.singletonList(bound)) {
        if (value == null && !inserted) {
          continue; // Null equals no key.
        }
        String text = value == null ? null : column.text(value, choice.cast());
        if (value == null || text == null || (inserted && !column.keeps(value, text))) {
          return null;
        }
        texts.add(text);
      }
    }
    return texts;
  }

  private static List<?> elements(@Nullable Object array) {
    try {
      Object contents = array instanceof Array sql ? sql.getArray() : array;
      return contents instanceof Object[] items ? Arrays.asList(items) : List.of(Value.UNKNOWN);
    } catch (SQLException | RuntimeException freed) {
      return List.of(Value.UNKNOWN);
    }
  }
}
