package io.github.stampede;

import io.github.stampede.internal.codec.Compression;
import io.github.stampede.internal.config.CodeSettings;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.config.Setting;
import io.github.stampede.internal.manager.EngineCacheManager;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.serializer.RedisSerializer;
import org.springframework.util.unit.DataSize;

/**
 * Configures a {@link StampedeCacheManager}. What is set here wins over the property of the same
 * name. A bad value is refused at once, with an {@link IllegalArgumentException}.
 */
public final class StampedeCacheManagerBuilder {
  private final CodeSettings settings = new CodeSettings();
  private Supplier<RedisConnectionFactory> connectionFactory = StampedeCacheManagerBuilder::noRedis;

  StampedeCacheManagerBuilder() {}

  /** Sets what holds for every cache that has no setting of its own, in code or as a property. */
  public StampedeCacheManagerBuilder defaults(Consumer<StampedePolicy> policy) {
    policy.accept(new StampedePolicy(settings.defaults(), "the defaults"));
    return this;
  }

  /** Configures the cache of exactly that name, and makes it at start-up. */
  public StampedeCacheManagerBuilder cache(String name, Consumer<StampedePolicy> policy) {
    Objects.requireNonNull(name, "A cache needs a name");
    policy.accept(
        new StampedePolicy(
            settings.caches().computeIfAbsent(name, key -> new Layer()), "cache '" + name + "'"));
    return this;
  }

  /**
   * Computes each cache's settings from its name, for conventions such as {@code role:tenantA}. The
   * function is called when a cache is made. What it sets ranks above the defaults, and below the
   * settings given for that one cache. Of several functions, the last to set something wins.
   */
  public StampedeCacheManagerBuilder policyByName(BiConsumer<String, StampedePolicy> function) {
    Objects.requireNonNull(function, "function");
    settings
        .byName()
        .add(
            (name, values) ->
                function.accept(name, new StampedePolicy(values, "cache '" + name + "'")));
    return this;
  }

  /**
   * Limits the manager to the caches of exactly these names, and makes them at start-up. For any
   * other name it returns null, so a {@code CompositeCacheManager} asks its next manager. With no
   * names there is no limit.
   */
  public StampedeCacheManagerBuilder onlyCaches(String... names) {
    return set(ManagerSettings.ONLY_CACHES, List.of(names));
  }

  /** Sets the Redis to use. It is asked for once, and not at all by a manager kept in memory. */
  public StampedeCacheManagerBuilder connectionFactory(Supplier<RedisConnectionFactory> supplier) {
    connectionFactory = Objects.requireNonNull(supplier, "supplier");
    return this;
  }

  /** Keeps entries in this process, with no Redis, as {@code stampede.store=memory} does. */
  public StampedeCacheManagerBuilder inMemory() {
    return set(ManagerSettings.STORE, ManagerSettings.StoreType.MEMORY);
  }

  /** Sets what every Redis key begins with. */
  public StampedeCacheManagerBuilder keyPrefix(String prefix) {
    return set(ManagerSettings.KEY_PREFIX, prefix);
  }

  /** Sets how long Redis may be silent before it counts as down. */
  public StampedeCacheManagerBuilder timeout(Duration timeout) {
    return set(ManagerSettings.TIMEOUT, timeout);
  }

  /** Sets how long a node serves a value from its own memory while Redis is down. */
  public StampedeCacheManagerBuilder fallbackTtl(Duration ttl) {
    return set(ManagerSettings.FALLBACK_TTL, ttl);
  }

  /** Stores values by this serializer instead of as JSON. */
  public StampedeCacheManagerBuilder serializer(RedisSerializer<?> serializer) {
    return set(ManagerSettings.SERIALIZER, serializer);
  }

  /** Compresses with Deflate in place of LZ4, which takes less memory and longer to read. */
  public StampedeCacheManagerBuilder deflate() {
    return set(ManagerSettings.COMPRESSION, Compression.DEFLATE);
  }

  /**
   * Compresses with Zstandard in place of LZ4, which takes less memory. It needs {@code
   * com.github.luben:zstd-jni}, and a node without that takes these values for misses.
   */
  public StampedeCacheManagerBuilder zstd() {
    return set(ManagerSettings.COMPRESSION, Compression.ZSTD);
  }

  /** Sets the packages, beside the application's own, whose classes a stored value may name. */
  public StampedeCacheManagerBuilder trustedPackages(String... packages) {
    return set(ManagerSettings.TRUSTED_PACKAGES, List.of(packages));
  }

  /** Sets the encoded size above which a value is returned uncached. */
  public StampedeCacheManagerBuilder maxValueSize(DataSize size) {
    return set(ManagerSettings.MAX_VALUE_SIZE, size);
  }

  /** Builds a manager. Unless it becomes a bean, the caller must close it. */
  public StampedeCacheManager build() {
    return new EngineCacheManager(settings.copy(), connectionFactory);
  }

  private <T> StampedeCacheManagerBuilder set(Setting<T> setting, T value) {
    settings.manager().set(setting, value, "the cache manager");
    return this;
  }

  private static RedisConnectionFactory noRedis() {
    throw new InvalidSettingsException(
        "The cache manager was built without a Redis.",
        "Give its builder a connection factory, or call inMemory().");
  }
}
