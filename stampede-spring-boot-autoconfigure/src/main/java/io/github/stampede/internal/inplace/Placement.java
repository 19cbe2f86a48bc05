package io.github.stampede.internal.inplace;

import org.jspecify.annotations.Nullable;

/**
 * What was decided for one cache object. It does not refer to the cache, so it can go with it.
 *
 * @param owner the name of the cache's manager
 * @param reason why the level is not higher; empty for the highest
 * @param manager null if the cache is not protected
 */
record Placement(String owner, String cache, String reason, @Nullable InPlaceManager manager) {
  CacheProtection describe() {
    return manager == null
        ? new CacheProtection(owner, cache, ProtectionLevel.NONE, reason)
        : manager.describe(cache, reason);
  }
}
