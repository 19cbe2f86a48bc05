/**
 * Calls the origin under a permit, a lease and a fence, and stores what it gives. Start at {@code
 * BatchLoad}.
 */
@NullMarked
package io.github.stampede.internal.engine.load;

import org.jspecify.annotations.NullMarked;
