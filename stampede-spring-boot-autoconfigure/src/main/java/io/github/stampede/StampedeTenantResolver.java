package io.github.stampede;

import org.jspecify.annotations.Nullable;

/**
 * Names the tenant of the current call. As a bean, it gives each tenant its own keys, tags, clears
 * and local copies in every Stampede cache. Policies, limits and meters stay with the cache's name.
 *
 * <pre>{@code
 * @Bean
 * StampedeTenantResolver tenants() {
 *   return TenantContext::current;
 * }
 * }</pre>
 */
@FunctionalInterface
public interface StampedeTenantResolver {
  /**
   * The tenant of this thread, or null for none. Calls with no tenant share one set of entries. It
   * is asked on the caller's thread, and again on any other thread that loads for that caller.
   */
  @Nullable String currentTenant();
}
