/** Counts what happens in each cache, and reports it to Micrometer. */
@NullMarked
package io.github.stampede.internal.observe.meters;

import org.jspecify.annotations.NullMarked;
