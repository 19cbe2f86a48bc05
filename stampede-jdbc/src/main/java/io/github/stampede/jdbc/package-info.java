/**
 * Automatic invalidation: database writes evict the cached values that were read from those rows.
 */
@NullMarked
package io.github.stampede.jdbc;

import org.jspecify.annotations.NullMarked;
