/** The bytes of an entry, as Redis and the in-memory store both keep them. */
@NullMarked
package io.github.stampede.internal.store.format;

import org.jspecify.annotations.NullMarked;
