package io.github.stampede.sample.demo;

import org.jspecify.annotations.Nullable;

/**
 * One point on a side's charts.
 *
 * @param p99Millis over the calls that ended in this second, or null if none did
 */
record Second(long queries, @Nullable Double p99Millis) {}
