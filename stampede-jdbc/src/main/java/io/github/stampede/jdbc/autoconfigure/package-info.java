/** The wiring of automatic invalidation. */
@NullMarked
package io.github.stampede.jdbc.autoconfigure;

import org.jspecify.annotations.NullMarked;
