/** Turns values into bytes and back, and keys into text. */
@NullMarked
package io.github.stampede.internal.codec;

import org.jspecify.annotations.NullMarked;
