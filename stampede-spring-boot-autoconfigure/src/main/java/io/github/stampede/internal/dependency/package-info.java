/**
 * What a load depends on, learnt while it runs. This is the seam between the engine and {@code
 * stampede-jdbc}, which uses three types:
 *
 * <ul>
 *   <li>{@link io.github.stampede.internal.dependency.Dependencies}: a read adds its tags to the
 *       load that runs on its thread.
 *   <li>{@link io.github.stampede.internal.dependency.DependencyEvictor}: a bean of the starter's,
 *       through which a committed write evicts its tags.
 *   <li>{@link io.github.stampede.internal.dependency.DependencyTracker}: a bean of the module's.
 *       It allows {@code invalidation: auto}, and is told when such a load ends.
 * </ul>
 *
 * <p>A tag given to these is any text. The engine keeps it apart from the application's own tags,
 * and it is the same for every tenant. A value is stored only if none of its tags was evicted since
 * its data was read.
 */
@NullMarked
package io.github.stampede.internal.dependency;

import org.jspecify.annotations.NullMarked;
