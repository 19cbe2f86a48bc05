/**
 * Real Redis and database servers, and ways to break them, for the tests, the sample app and the
 * benchmarks.
 */
@NullMarked
package io.github.stampede.testbed;

import org.jspecify.annotations.NullMarked;
