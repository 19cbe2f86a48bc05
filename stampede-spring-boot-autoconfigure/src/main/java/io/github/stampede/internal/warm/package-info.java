/** Loads the keys that a warmer names, in paced batches, at start-up and on a schedule. */
@NullMarked
package io.github.stampede.internal.warm;

import org.jspecify.annotations.NullMarked;
