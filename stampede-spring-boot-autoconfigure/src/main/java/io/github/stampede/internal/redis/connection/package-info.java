/**
 * Sends commands through the application's Redis client, within a deadline and behind a breaker for
 * each primary. The client does all routing, redirecting and reconnecting.
 */
@NullMarked
package io.github.stampede.internal.redis.connection;

import org.jspecify.annotations.NullMarked;
