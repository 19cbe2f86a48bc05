/** Reads and checks settings, from properties and from code, and remembers where each came from. */
@NullMarked
package io.github.stampede.internal.config;

import org.jspecify.annotations.NullMarked;
