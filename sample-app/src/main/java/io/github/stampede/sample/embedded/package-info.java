/** Starts a real Redis beside the app when none is named, so that a JDK is all it needs. */
@NullMarked
package io.github.stampede.sample.embedded;

import org.jspecify.annotations.NullMarked;
