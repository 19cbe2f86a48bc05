/**
 * Protects the caches of the application's own managers, and keeps their keys and values.
 *
 * <ul>
 *   <li>At the full level a put keeps its exact TTL, and {@code putIfAbsent} needs Redis. An
 *       asynchronous load on a thread that computes another key prefix than its caller's is
 *       returned but not stored.
 *   <li>At the fleet level, leases are in the cache's Redis, or else in that of the {@code
 *       RedisConnectionFactory} bean. After a failed load each waiter tries for itself, as it may
 *       be another tenant.
 *   <li>At the node level, waiters share a failure if the cache's class is Spring's, and the kill
 *       switch holds on one node.
 *   <li>As in Spring, a cache that is not transaction-aware writes at once, and one that is evicts
 *       nothing on a rollback.
 *   <li>A manager whose caches differ in level or in Redis is reported once for each, as {@code
 *       cacheManager}, {@code cacheManager-2} and so on.
 * </ul>
 */
@NullMarked
package io.github.stampede.internal.inplace;

import org.jspecify.annotations.NullMarked;
