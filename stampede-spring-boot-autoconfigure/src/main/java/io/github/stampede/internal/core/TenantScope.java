package io.github.stampede.internal.core;

import org.jspecify.annotations.Nullable;

/**
 * Joins a tenant to a cache's name or a tag. The store treats each scoped name as a name of its
 * own, which keeps tenants' entries, clears and tag evictions apart.
 */
public final class TenantScope {
  private static final char SEPARATOR = 0x1F;

  private TenantScope() {}

  /** The name within a tenant. With no tenant it is the name itself. */
  public static String of(String name, @Nullable String tenant) {
    return tenant == null ? name : name + SEPARATOR + tenant;
  }

  /** The name without its tenant. */
  public static String nameOf(String scoped) {
    int end = scoped.indexOf(SEPARATOR);
    return end < 0 ? scoped : scoped.substring(0, end);
  }

  /** The tenant of a name, or null if it has none. */
  public static @Nullable String tenantOf(String scoped) {
    int end = scoped.indexOf(SEPARATOR);
    return end < 0 ? null : scoped.substring(end + 1);
  }
}
