/** The experiments. Each writes its own sections of the performance page. */
@NullMarked
package io.github.stampede.benchmarks.parts;

import org.jspecify.annotations.NullMarked;
