package io.github.stampede;

import java.util.Objects;
import org.jspecify.annotations.NullUnmarked;
import org.springframework.cache.CacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/**
 * The application's {@link CacheManager}. It makes each cache on first use, up to 10,000 of them.
 *
 * <p>The starter registers one. Use a {@link StampedeCacheManagerCustomizer} to adjust it, and
 * {@link #builder} for another. Applications do not implement this interface: it may gain methods.
 */
public interface StampedeCacheManager extends CacheManager, AutoCloseable {

  /**
   * Starts building a manager on the given Redis. If the manager becomes a bean, it has meters,
   * trusts the application's packages, and follows {@code stampede.*} wherever the builder is
   * silent. Declare it with {@code @Bean(defaultCandidate = false)} to keep the starter's as well.
   */
  static StampedeCacheManagerBuilder builder(RedisConnectionFactory connectionFactory) {
    Objects.requireNonNull(connectionFactory, "connectionFactory");
    return new StampedeCacheManagerBuilder().connectionFactory(() -> connectionFactory);
  }

  /** Starts building a manager that is given its Redis later, or is kept in memory. */
  static StampedeCacheManagerBuilder builder() {
    return new StampedeCacheManagerBuilder();
  }

  /**
   * Returns the cache of that name, making it if need be. The result is null only if the manager is
   * {@linkplain StampedeCacheManagerBuilder#onlyCaches limited} to other names.
   *
   * @throws IllegalStateException if that would be one cache too many
   */
  @Override
  @NullUnmarked
  StampedeCache getCache(String name);

  /**
   * Evicts every entry that carries the tag, in all of this manager's caches and on all nodes. In a
   * transaction, that happens when it ends.
   */
  void evictTag(String tag);

  /**
   * Gives running refreshes five seconds, frees this node's leases, and ends its threads and
   * connections. The connection factory stays open. Spring does this for a manager that is a bean.
   */
  @Override
  void close();
}
