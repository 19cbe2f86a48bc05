/** Runs the parts of the benchmark and writes their results. */
@NullMarked
package io.github.stampede.benchmarks;

import org.jspecify.annotations.NullMarked;
