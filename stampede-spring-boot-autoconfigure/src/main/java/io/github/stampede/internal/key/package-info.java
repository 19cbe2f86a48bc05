/** Turns an application's key into a text that is the same on every JVM. */
@NullMarked
package io.github.stampede.internal.key;

import org.jspecify.annotations.NullMarked;
