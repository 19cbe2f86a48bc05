package io.github.stampede.internal.spring;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** The origin that all nodes of a test share. */
final class Database {
  private final Map<String, Row> rows = new ConcurrentHashMap<>();

  Row newRow() {
    Row row = new Row();
    rows.put(row.id, row);
    return row;
  }

  Row row(String id) {
    return rows.get(id);
  }

  CompletableFuture<Product> loadLater(String id) {
    return row(id).load();
  }

  Product load(String id) {
    return Eventually.result(loadLater(id));
  }
}
