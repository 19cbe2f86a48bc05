/**
 * The store on Redis: its keys and scripts, a breaker for each primary, and the subscription. All
 * state that changes belongs to one thread, the transport's loop, unless a field says otherwise.
 */
@NullMarked
package io.github.stampede.internal.redis;

import org.jspecify.annotations.NullMarked;
