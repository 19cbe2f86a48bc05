/** Turns values into bytes and back. */
@NullMarked
package io.github.stampede.internal.codec;

import org.jspecify.annotations.NullMarked;
