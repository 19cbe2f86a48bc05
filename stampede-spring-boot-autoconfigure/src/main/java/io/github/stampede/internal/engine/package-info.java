/**
 * The one read path, and the writes that must win against it. A miss reads through {@code KeyRead},
 * {@code BatchLoad} and {@code KeyLoad}.
 */
@NullMarked
package io.github.stampede.internal.engine;

import org.jspecify.annotations.NullMarked;
