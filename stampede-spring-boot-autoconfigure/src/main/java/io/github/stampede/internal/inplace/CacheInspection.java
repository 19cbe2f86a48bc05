package io.github.stampede.internal.inplace;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.redis.connection.route.Routes;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.tenant.RedisCacheFunctions;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.NoOpCache;
import org.springframework.data.redis.cache.RedisCache;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheWriter;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.core.RedisAccessor;
import org.springframework.data.redis.serializer.RedisSerializer;
import org.springframework.data.redis.serializer.StringRedisSerializer;
import org.springframework.util.ReflectionUtils;

/**
 * The most that can safely be done for a cache, going by its class and its writer.
 *
 * @param reason why it is not more; empty for the full level
 * @param factory the Redis that the cache uses, if it shows that
 */
record CacheInspection(
    ProtectionLevel level, String reason, @Nullable RedisConnectionFactory factory) {
  private static final String DEFAULT_WRITER =
      "org.springframework.data.redis.cache.DefaultRedisCacheWriter";

  static CacheInspection of(Cache cache) {
    if (Mocks.isMock(cache)) {
      return new CacheInspection(ProtectionLevel.NONE, "it is a mock", null);
    } else if (cache instanceof RedisCache redis) {
      return ofRedis(redis);
    }
    Object storage = cache.getNativeCache();
    if (cache instanceof NoOpCache) {
      return new CacheInspection(ProtectionLevel.NONE, "it stores nothing", null);
    } else if (storage instanceof ProtectedCache) {
      return new CacheInspection(ProtectionLevel.NONE, "it decorates a cache of Stampede's", null);
    }
    String reason = "it is a " + cache.getClass().getName();
    if (storage instanceof RedisCacheWriter || storage instanceof RedisAccessor) {
      return new CacheInspection(ProtectionLevel.FLEET, reason, factoryOf(storage));
    }
    boolean redisson = storage != null && storage.getClass().getName().startsWith("org.redisson.");
    return new CacheInspection(
        redisson ? ProtectionLevel.FLEET : ProtectionLevel.NODE, reason, null);
  }

  /**
   * The Redis of a cache writer, which has no getter for it, or of a template. A template's getter
   * may be overridden to follow the thread's tenant, and all nodes must agree on where leases are.
   */
  static @Nullable RedisConnectionFactory factoryOf(Object storage) {
    return fieldOf(storage, RedisConnectionFactory.class);
  }

  /**
   * The first field of a type. Spring has no public getter for a manager's writer, a writer's
   * statistics collector, the serializer of a key writer or the target of a manager proxy.
   */
  static <T> @Nullable T fieldOf(Object owner, Class<T> type) {
    Field field = ReflectionUtils.findField(owner.getClass(), null, type);
    return field != null && field.trySetAccessible()
        ? type.cast(ReflectionUtils.getField(field, owner))
        : null;
  }

  CacheInspection limitedTo(ProtectionLevel lower, String why) {
    return new CacheInspection(lower, why, factory);
  }

  private static CacheInspection ofRedis(RedisCache cache) {
    RedisConnectionFactory factory = factoryOf(cache.getNativeCache());
    String obstacle = obstacleIn(cache, factory);
    return new CacheInspection(
        obstacle.isEmpty() ? ProtectionLevel.FULL : ProtectionLevel.FLEET, obstacle, factory);
  }

  /** Code of the application's own may change any key or byte, so it is never bypassed. */
  private static String obstacleIn(RedisCache cache, @Nullable RedisConnectionFactory factory) {
    RedisCacheConfiguration configuration = cache.getCacheConfiguration();
    String probe = "k\u00e9y";
    if (overridesAnything(cache.getClass())) {
      return "its class, %s, overrides RedisCache".formatted(cache.getClass().getName());
    } else if (factory == null
        || !cache.getNativeCache().getClass().getName().equals(DEFAULT_WRITER)) {
      return "it has a writer of its own, " + cache.getNativeCache().getClass().getName();
    } else if (Routes.mayRoute(factory)) {
      return "its connection factory, %s, may choose a Redis for each call"
          .formatted(factory.getClass().getName());
    } else if (!hasSpringsKeySerializer(configuration)) {
      return "it has a key serializer other than Spring's StringRedisSerializer";
    } else if (!configuration.getKeySerializationPair().write(probe).equals(UTF_8.encode(probe))) {
      return "its keys are not UTF-8 text";
    } else if (configuration.isTimeToIdleEnabled()
        && !RedisCacheFunctions.isConstant(configuration.getTtlFunction())) {
      return "its time-to-idle is computed for each key";
    }
    return "";
  }

  /** Another may add the thread's tenant, which no trial of it would show. */
  private static boolean hasSpringsKeySerializer(RedisCacheConfiguration configuration) {
    Object writer = configuration.getKeySerializationPair().getWriter();
    Object serializer = fieldOf(writer, RedisSerializer.class);
    return writer.getClass().getPackageName().equals(RedisSerializer.class.getPackageName())
        && serializer != null
        && serializer.getClass() == StringRedisSerializer.class;
  }

  private static boolean overridesAnything(Class<?> type) {
    return type != RedisCache.class
        && (Stream.of(type.getDeclaredMethods()).anyMatch(CacheInspection::isOfRedisCache)
            || overridesAnything(type.getSuperclass()));
  }

  private static boolean isOfRedisCache(Method method) {
    return !ReflectionUtils.isObjectMethod(method)
        && ReflectionUtils.findMethod(
                RedisCache.class, method.getName(), method.getParameterTypes())
            != null;
  }
}
