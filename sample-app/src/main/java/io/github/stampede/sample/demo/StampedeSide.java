package io.github.stampede.sample.demo;

import io.github.stampede.StampedeCacheable;
import org.springframework.cache.annotation.CacheEvict;

/** The protected side: an ordinary bean on the app's own cache manager. */
class StampedeSide implements Side, AutoCloseable {
  private final DemoDatabase database;

  StampedeSide(DemoDatabase database) {
    this.database = database;
  }

  @Override
  @StampedeCacheable(
      cacheNames = "demo",
      ttl = TTL_SECONDS + "s",
      staleWhileRevalidate = "5s",
      staleIfError = "1m")
  public String read(String key) {
    return database.firstProductName();
  }

  @Override
  @CacheEvict("demo")
  public void expire(String key) {}

  @Override
  public long queries() {
    return database.queries();
  }

  @Override
  public void close() {
    database.close();
  }
}
