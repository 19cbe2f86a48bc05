/** Tells why a cache's reads miss. Nothing here runs on a hit. */
@NullMarked
package io.github.stampede.internal.observe.misses;

import org.jspecify.annotations.NullMarked;
