/**
 * The JMH benchmarks, which run in short slices inside a node's JVM so that contenders can take
 * turns.
 */
@NullMarked
package io.github.stampede.benchmarks.jmh;

import org.jspecify.annotations.NullMarked;
