/** Protects the caches of the application's own managers, and keeps their keys and values. */
@NullMarked
package io.github.stampede.internal.inplace;

import org.jspecify.annotations.NullMarked;
