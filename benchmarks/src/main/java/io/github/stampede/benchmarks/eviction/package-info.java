/** Hit ratios of eviction policies. See {@code benchmarks/hit-ratios}. */
@NullMarked
package io.github.stampede.benchmarks.eviction;

import org.jspecify.annotations.NullMarked;
