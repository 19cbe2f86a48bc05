package io.github.stampede.internal.inplace;

/**
 * How a cache of the application's own manager is protected now.
 *
 * @param reason why the level is not higher; empty for the highest
 */
public record CacheProtection(
    String cacheManager, String cache, ProtectionLevel level, String reason) {}
