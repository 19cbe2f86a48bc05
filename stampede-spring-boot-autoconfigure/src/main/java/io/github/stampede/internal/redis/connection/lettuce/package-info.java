/**
 * Sends commands on a Lettuce client of the store's own, made from the application's settings.
 *
 * <ul>
 *   <li>The client has its own event loop. It holds one connection to each primary, one for its
 *       subscription and one to a sentinel. The first slow write of a large value opens a spare
 *       one.
 *   <li>Of static nodes, the store uses the one that takes writes. Given one host and a {@code
 *       ReadFrom}, it asks that host for the primary.
 *   <li>A node that sends commands asks a sentinel for the primary up to four times a second. After
 *       a pause of half a second, a command waits for that answer, for a quarter of the timeout at
 *       most. If no sentinel answers, the node keeps its primary. Jedis and Redisson listen to the
 *       sentinels themselves.
 *   <li>A host lookup that hangs at start-up stretches the timeout by 10 s at most.
 * </ul>
 */
@NullMarked
package io.github.stampede.internal.redis.connection.lettuce;

import org.jspecify.annotations.NullMarked;
