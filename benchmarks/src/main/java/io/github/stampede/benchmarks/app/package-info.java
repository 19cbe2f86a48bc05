/** The application under test: one cached method, on each of the caches that are compared. */
@NullMarked
package io.github.stampede.benchmarks.app;

import org.jspecify.annotations.NullMarked;
