package com.example.roll;

import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.data.redis.core.StringRedisTemplate;

/** The cached methods. Their database is two Redis hashes, so that it outlasts every node. */
class Accounts {
  /** Counts the loads of each key. */
  static final String LOADS = "loads";

  /** Holds the text of each row that has been changed. */
  static final String ROWS = "rows";

  public record Row(String key, String text) {}

  private final StringRedisTemplate database;
  private volatile CompletableFuture<Void> release = CompletableFuture.completedFuture(null);

  Accounts(StringRedisTemplate database) {
    this.database = database;
  }

  /** The key of a row, which is also its key in the Redis caches. */
  static String keyOf(String tenant, String cache, String id) {
    return tenant + ":" + cache + "::" + id;
  }

  @Cacheable("users")
  public Row user(String id) {
    return load("users", id);
  }

  @CachePut(cacheNames = "users", key = "#id")
  public Row putUser(String id, String text) {
    return save("users", id, text);
  }

  @CacheEvict(cacheNames = "users", key = "#id")
  public Row evictUser(String id, String text) {
    return save("users", id, text);
  }

  @Cacheable(cacheNames = "plans", cacheManager = "tenantInPrefix")
  public Row plan(String id) {
    return load("plans", id);
  }

  @CachePut(cacheNames = "plans", cacheManager = "tenantInPrefix", key = "#id")
  public Row putPlan(String id, String text) {
    return save("plans", id, text);
  }

  @CacheEvict(cacheNames = "plans", cacheManager = "tenantInPrefix", key = "#id")
  public Row evictPlan(String id, String text) {
    return save("plans", id, text);
  }

  @Cacheable(cacheNames = "rates", cacheManager = "inMemory")
  public Row rate(String id) {
    return load("rates", id);
  }

  @CacheEvict(cacheNames = "rates", cacheManager = "inMemory", key = "#id")
  public Row evictRate(String id, String text) {
    return save("rates", id, text);
  }

  public void holdLoads() {
    release = new CompletableFuture<>();
  }

  public void releaseLoads() {
    release.complete(null);
  }

  private Row load(String cache, String id) {
    String key = keyOf(Caches.TENANT.get(), cache, id);
    Row row = new Row(key, Objects.toString(database.opsForHash().get(ROWS, key), "original"));
    database.opsForHash().increment(LOADS, key, 1);
    if (id.startsWith("held")) {
      release.join();
    }
    return row;
  }

  private Row save(String cache, String id, String text) {
    String key = keyOf(Caches.TENANT.get(), cache, id);
    database.opsForHash().put(ROWS, key, text);
    return new Row(key, text);
  }
}
