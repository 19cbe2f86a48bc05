/** Compares a share of a cache's hits with the origin, to find evictions that nobody wrote. */
@NullMarked
package io.github.stampede.internal.audit;

import org.jspecify.annotations.NullMarked;
