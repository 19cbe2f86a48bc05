package com.example.shop;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.stereotype.Component;

/** A slow origin that counts its queries. */
@Component
public class Database {
  private final Map<Long, Integer> queries = new ConcurrentHashMap<>();

  public Product query(long id) {
    queries.merge(id, 1, Integer::sum);
    try {
      Thread.sleep(200);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return Product.of(id);
  }

  public int queriesFor(long id) {
    return queries.getOrDefault(id, 0);
  }
}
