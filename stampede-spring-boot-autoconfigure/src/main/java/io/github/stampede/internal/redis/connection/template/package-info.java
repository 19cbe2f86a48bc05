/**
 * Sends commands through a {@code RedisTemplate} on the application's own factory: Jedis, Redisson,
 * or any that cannot be copied.
 *
 * <ul>
 *   <li>With Jedis the subscription keeps one connection of the pool, and briefly another to change
 *       channels. Commands borrow one, or up to eight for each primary of a Cluster.
 *   <li>With Redisson, up to eight commands run at a time for each primary. With any other factory
 *       it is one, unless that factory wraps Jedis.
 *   <li>A hung Jedis connection outside a Cluster is cut, and a command of Redisson's is cancelled.
 *       On other borrowed connections a daemon thread waits for the client's own timeout, and
 *       callers do not. The application's own settings are never changed.
 * </ul>
 *
 * <h2>Redisson</h2>
 *
 * <ul>
 *   <li>The tests run on Redisson 3.52. A read is a short script, since Redisson would send a plain
 *       {@code GET} to a replica.
 *   <li>Redisson retries a command for 4 to 8 s by default, and the commands behind it wait.
 *   <li>It may put notices and pings on different connections. If only the first goes silent, the
 *       local tier misses evictions until Redisson's own ping notices. Then the tier is emptied.
 *   <li>In a Cluster it hears each channel through the primary of its slot, so the local tier is
 *       not used while any breaker is open.
 *   <li>If Redis refuses the channels, only Redisson's log says so.
 * </ul>
 */
@NullMarked
package io.github.stampede.internal.redis.connection.template;

import org.jspecify.annotations.NullMarked;
