/** Policies, keys, entries and freshness: pure values and rules, with no I/O and no Spring. */
@NullMarked
package io.github.stampede.internal.core;

import org.jspecify.annotations.NullMarked;
