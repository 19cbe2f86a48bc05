/** Large inputs, each at its size and at a tenth of it, in a JVM with a heap cap. */
@NullMarked
package io.github.stampede.benchmarks.growth;

import org.jspecify.annotations.NullMarked;
