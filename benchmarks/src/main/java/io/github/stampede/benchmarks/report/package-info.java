/** Turns measurements into the tables and plots of the performance page. */
@NullMarked
package io.github.stampede.benchmarks.report;

import org.jspecify.annotations.NullMarked;
