/** Spring's {@code Cache} over the engine: typed reads, and writes that wait for transactions. */
@NullMarked
package io.github.stampede.internal.spring.cache;

import org.jspecify.annotations.NullMarked;
