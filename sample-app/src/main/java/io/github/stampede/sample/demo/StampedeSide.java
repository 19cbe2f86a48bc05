package io.github.stampede.sample.demo;

import io.github.stampede.StampedeCacheable;
import io.micrometer.core.instrument.MeterRegistry;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.dao.DataAccessException;

/** The protected side: an ordinary bean on the app's own cache manager. */
class StampedeSide implements Side, AutoCloseable {
  private final DemoDatabase database;
  private final Conditions conditions;
  private final MeterRegistry meters;

  StampedeSide(DemoDatabase database, Conditions conditions, MeterRegistry meters) {
    this.database = database;
    this.conditions = conditions;
    this.meters = meters;
  }

  @Override
  @StampedeCacheable(
      cacheNames = "demo",
      ttl = TTL_SECONDS + "s",
      staleWhileRevalidate = "5s",
      staleIfError = "1m")
  public String read(String key) {
    // Noted before the query, as Redis may be back by the time that a slow one fails.
    boolean beganWithoutRedis = isRedisUnreachable();
    try {
      return database.firstProductName();
    } catch (DataAccessException failed) {
      throw new FailedQueryException(
          beganWithoutRedis || isRedisUnreachable()
              ? Failure.REDIS_UNREACHABLE
              : Failure.NO_STALE_VALUE,
          failed);
    }
  }

  @Override
  @CacheEvict("demo")
  public void expire(String key) {}

  @Override
  public long queries() {
    return database.queries();
  }

  /** The breaker stays open for a moment after Redis has thawed. */
  private boolean isRedisUnreachable() {
    return conditions.has(Trouble.FREEZE_REDIS)
        || meters.find("stampede.breaker.open").gauges().stream()
            .anyMatch(open -> open.value() > 0);
  }

  @Override
  public void close() {
    database.close();
  }
}
