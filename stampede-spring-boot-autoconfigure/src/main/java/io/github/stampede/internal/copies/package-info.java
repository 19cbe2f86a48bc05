/** Spreads the reads of hot keys over several hash slots, for caches that set {@code copies}. */
@NullMarked
package io.github.stampede.internal.copies;

import org.jspecify.annotations.NullMarked;
