/** Watches the reads and writes that pass through a {@code DataSource}. */
@NullMarked
package io.github.stampede.jdbc.internal.capture;

import org.jspecify.annotations.NullMarked;
