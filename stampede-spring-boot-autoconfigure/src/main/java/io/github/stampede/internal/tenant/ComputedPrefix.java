package io.github.stampede.internal.tenant;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.cache.CacheKeyPrefix;
import org.springframework.data.redis.cache.RedisCacheConfiguration;

/** The key prefix of a {@link RedisCacheConfiguration}, which may hold the caller's tenant. */
public final class ComputedPrefix {
  private static final String ANY_CACHE = "<cache>";

  private final CacheKeyPrefix function;
  private final @Nullable String atStartUp;
  private final Map<String, Optional<String>> withoutTenant = new ConcurrentHashMap<>();

  /** Evaluates the prefix once, as it is at start-up. */
  public ComputedPrefix(RedisCacheConfiguration configuration) {
    this.function = configuration.usePrefix() ? configuration.getKeyPrefix() : name -> name;
    String first = forAnyCache();
    this.atStartUp =
        first == null
                || first.matches("(.*[^A-Za-z])?null([^A-Za-z].*)?")
                || !first.equals(forAnyCache())
            ? null
            : first;
  }

  /** What the prefix had at start-up beside the cache's name; empty if it needed a tenant. */
  public String fixedPart() {
    return atStartUp == null ? "" : atStartUp.replaceFirst(ANY_CACHE + ":*", "");
  }

  /** Whether this is one of Spring's own prefixes, which depend on the cache's name alone. */
  public boolean isConstant() {
    Class<?> owner = function.getClass().getNestHost();
    return owner == CacheKeyPrefix.class || owner == ComputedPrefix.class;
  }

  /** Whether a node that evaluates the prefix only at start-up can run beside this one. */
  boolean isKnownAtStartUp() {
    return atStartUp != null;
  }

  /** This thread's prefix for a cache, or null if it is the one of start-up. */
  @Nullable String current(String cache) {
    String prefix = String.valueOf(function.compute(cache));
    if (atStartUp == null) {
      return prefix;
    }
    // The second test is for a function that changes the name, for example to upper case.
    return prefix.equals(atStartUp.replace(ANY_CACHE, cache))
            || (atStartUp.equals(forAnyCache()) && withoutTenant(cache).equals(Optional.of(prefix)))
        ? null
        : prefix;
  }

  /** Whether this is the prefix that a cache has with no tenant, which adds nothing to its keys. */
  boolean isOfStartUp(String cache, String prefix) {
    return atStartUp != null
        && (prefix.equals(atStartUp.replace(ANY_CACHE, cache))
            || withoutTenant(cache).equals(Optional.of(prefix)));
  }

  private Optional<String> withoutTenant(String cache) {
    if (!withoutTenant.containsKey(cache)) {
      withoutTenant.put(cache, TenantlessThread.ask(() -> function.compute(cache)));
    }
    return withoutTenant.getOrDefault(cache, Optional.empty());
  }

  private @Nullable String forAnyCache() {
    try {
      return function.compute(ANY_CACHE);
    } catch (RuntimeException needsATenant) {
      return null;
    }
  }
}
