/** Lets the callers on one node share one load of a key. */
@NullMarked
package io.github.stampede.internal.engine.flight;

import org.jspecify.annotations.NullMarked;
