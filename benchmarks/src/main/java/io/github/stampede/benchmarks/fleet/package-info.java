/** Nodes in JVMs of their own, and the work that they can be ordered to do. */
@NullMarked
package io.github.stampede.benchmarks.fleet;

import org.jspecify.annotations.NullMarked;
