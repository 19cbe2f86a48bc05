/** Starts the sample app, and holds what all of its routes share. */
@NullMarked
package io.github.stampede.sample;

import org.jspecify.annotations.NullMarked;
