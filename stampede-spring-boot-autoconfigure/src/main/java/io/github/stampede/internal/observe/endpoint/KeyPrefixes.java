package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.tenant.CallScope;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds the Redis keys that a request means in a {@code RedisCache} that is fully protected in
 * place.
 */
final class KeyPrefixes {
  private static final Pattern GLOB = Pattern.compile("[*?\\[\\\\]");

  private KeyPrefixes() {}

  /** A clear deletes all that starts with the prefix, so one that is named must be the cache's. */
  static CallScope scopeOf(ObservedCache cache, @Nullable String prefix) {
    if (prefix == null) {
      return current(cache);
    }
    if (!prefix.contains(cache.name()) || GLOB.matcher(prefix).find()) {
      throw BadRequestException.badRequest(
          "'prefix' must be all that comes before the key in Redis, with the cache's name and no wildcard.");
    }
    return new CallScope(TenantScope.of("", prefix), "", List.of());
  }

  static String textOf(CallScope scope) {
    return Objects.requireNonNullElse(TenantScope.tenantOf(scope.ofCaches()), "");
  }

  private static CallScope current(ObservedCache cache) {
    try {
      return cache.managed().cache().scope();
    } catch (RuntimeException needsATenant) {
      throw BadRequestException.badRequest(
          "The cache cannot compute its key prefix for this request. Give it in full as 'prefix'.");
    }
  }
}
