/** Assembles a store, an engine and codecs into a cache manager, and takes them down again. */
@NullMarked
package io.github.stampede.internal.manager;

import org.jspecify.annotations.NullMarked;
