/** The real clock, randomness and threads. */
@NullMarked
package io.github.stampede.internal.system;

import org.jspecify.annotations.NullMarked;
