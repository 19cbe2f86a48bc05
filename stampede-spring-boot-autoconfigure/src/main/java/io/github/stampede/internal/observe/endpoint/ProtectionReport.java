package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.inplace.CacheProtection;
import io.github.stampede.internal.observe.meters.Labels;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/**
 * How a cache is protected.
 *
 * @param reason why the level is not higher; empty for the highest
 */
record ProtectionReport(String level, String reason) {
  /** The endpoint's answer about a cache that Stampede leaves alone. */
  record Unprotected(String cacheManager, String cache, ProtectionReport protection)
      implements OperationResponseBody {
    static Unprotected of(CacheProtection cache) {
      return new Unprotected(cache.cacheManager(), cache.cache(), ProtectionReport.of(cache));
    }
  }

  static ProtectionReport of(CacheProtection cache) {
    return new ProtectionReport(Labels.of(cache.level()), cache.reason());
  }
}
