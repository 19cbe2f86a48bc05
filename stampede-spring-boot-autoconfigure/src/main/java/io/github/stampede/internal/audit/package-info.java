/**
 * Compares a share of a cache's hits with the origin, to find evictions that nobody wrote.
 *
 * <ul>
 *   <li>Values are compared after a trip through the cache's serializer. {@code equals}, transient
 *       fields, the order of a set or a map, and a {@code BigDecimal}'s scale play no part. Lazy
 *       associations are never fetched. A value of over 200,000 objects is inconclusive.
 *   <li>A cache runs one audit load at a time on each node, and keeps at most 32 audits open.
 *       Further hits go unsampled. A load takes a permit of a load cap only if one is free. The
 *       audit's reads extend a time-to-idle.
 *   <li>A nested call that a future makes later, on a thread of the application's own, still uses
 *       its cache.
 *   <li>Below the full level, the audit learns whether the serializer drops fields by putting the
 *       origin's value and reading it back, just before it evicts. Readers can see that value in
 *       between, even if a write has just made it old.
 * </ul>
 */
@NullMarked
package io.github.stampede.internal.audit;

import org.jspecify.annotations.NullMarked;
