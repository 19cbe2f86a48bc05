package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.Syntax.Column;
import io.github.stampede.jdbc.internal.sql.Syntax.Condition;
import io.github.stampede.jdbc.internal.sql.Syntax.Scope;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The key columns of a scope whose values follow from its conditions, also across joins. */
final class PinnedColumns {
  private final List<@Nullable Relation> relations;
  private final Map<Column, List<Value>> pinned = new HashMap<>();

  /**
   * @param relations that of each source, or null where it is not a table
   */
  PinnedColumns(Scope scope, List<@Nullable Relation> relations) {
    this.relations = relations;
    for (int before = -1; before < pinned.size(); ) {
      before = pinned.size();
      scope.conditions().forEach(this::apply);
    }
  }

  /** The values of each column of a source's key, or null unless all are pinned. */
  @Nullable List<List<Value>> key(int source) {
    Relation relation = relations.get(source);
    if (relation == null || relation.key().isEmpty()) {
      return null;
    }
    List<List<Value>> values = new ArrayList<>();
    for (KeyColumn column : relation.key()) {
      List<Value> choices = pinned.get(new Column(source, column.name()));
      if (choices == null) {
        return null;
      }
      values.add(choices);
    }
    return values;
  }

  private void apply(Condition condition) {
    Column column = locate(condition.column());
    KeyColumn type = typeOf(column);
    if (type == null || (condition.only() >= 0 && condition.only() != column.source())) {
      return;
    }
    if (condition.other() == null) {
      pinned.putIfAbsent(column, condition.values());
      return;
    }
    Column other = locate(condition.other());
    KeyColumn otherType = typeOf(other);
    List<Value> values = pinned.get(other);
    if (values != null && otherType != null && otherType.kind() == type.kind()) {
      pinned.putIfAbsent(column, values);
    }
  }

  /** If two sources had a column of that name, the database would refuse the statement. */
  private Column locate(Column column) {
    for (int i = 0; column.source() < 0 && i < relations.size(); i++) {
      Relation relation = relations.get(i);
      if (relation != null && relation.columns().contains(column.name())) {
        return new Column(i, column.name());
      }
    }
    return column;
  }

  private @Nullable KeyColumn typeOf(Column column) {
    Relation relation = column.source() < 0 ? null : relations.get(column.source());
    return relation == null
        ? null
        : relation.key().stream()
            .filter(key -> key.name().equals(column.name()))
            .findFirst()
            .orElse(null);
  }
}
