package io.github.stampede.internal.inplace;

import org.jspecify.annotations.Nullable;

/**
 * What was decided for one cache object. It does not refer to the cache, so it can go with it.
 *
 * @param owner the name of the cache's manager
 * @param manager null if the cache is not protected
 */
record Placement(
    String owner, String cache, CacheInspection inspection, @Nullable InPlaceManager manager) {
  CacheProtection describe() {
    String refusal = manager == null ? "" : manager.refusal();
    if (refusal.isEmpty()) {
      return new CacheProtection(owner, cache, inspection.level(), inspection.reason());
    }
    return new CacheProtection(
        owner,
        cache,
        inspection.level() == ProtectionLevel.FULL ? ProtectionLevel.NONE : ProtectionLevel.NODE,
        refusal);
  }
}
