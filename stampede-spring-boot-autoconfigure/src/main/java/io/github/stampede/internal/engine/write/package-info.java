/** Puts and evictions: at once, at the end of a transaction, or again after an outage. */
@NullMarked
package io.github.stampede.internal.engine.write;

import org.jspecify.annotations.NullMarked;
