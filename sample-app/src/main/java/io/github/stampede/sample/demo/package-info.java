/** Puts the same load on Spring's Redis cache and on Stampede, and measures both. */
@NullMarked
package io.github.stampede.sample.demo;

import org.jspecify.annotations.NullMarked;
