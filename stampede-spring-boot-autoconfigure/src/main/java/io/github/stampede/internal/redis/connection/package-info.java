/**
 * Sends commands through the application's Redis client, within a deadline and behind a breaker for
 * each primary. The client does all routing, redirecting and reconnecting.
 *
 * <p>Start at {@code Dispatcher}. The packages {@code lettuce} and {@code template} are the two
 * kinds of client, and {@code route} picks one and starts a dispatcher on it.
 *
 * <p>Where a script may not call {@code TIME}, it reads the clock from a key's expiry. Where it may
 * not call {@code PUBLISH}, the node publishes right after it. If the node dies between the two,
 * others keep their local copies until {@code local.ttl}.
 *
 * <h2>Failures</h2>
 *
 * <ul>
 *   <li>A breaker opens when its server is silent for the timeout, falls eight timeouts behind, is
 *       read-only, loading or busy with a script, has its Cluster down, or refuses the password or
 *       scripts. It is probed every 250 to 500 ms. Behind a proxy, all shards share one breaker.
 *   <li>A lost connection is remade at once, and reads are sent again. Lost scripts are sent again.
 *       A broken subscription is remade, and the local tier is emptied. A full Redis 8 refuses new
 *       subscriptions, so a node that connects to one has no local tier until there is room.
 *   <li>At most 512 KB of commands, or one larger command, are in flight to a primary. The rest
 *       wait on the node, where renewals of leases get up to half the room and requests for new
 *       leases go last. While that queue moves at 500 replies or 500 KB a second, its commands wait
 *       for up to 120 timeouts. If it is slower, they time out and the breaker stays closed. Past
 *       500,000 waiting commands, further ones fail at once.
 *   <li>A transfer of over 64 KB gets 2 s for each MB while Redis answers on the spare connection.
 *       Small reads on the same connection wait for it. A tenant's route on a Jedis pool has no
 *       spare connection, so there a transfer must end within the timeout.
 *   <li>A command that timed out may still run. Those that would do harm carry a deadline on
 *       Redis's clock. Past it, a request for a lease does nothing and a put only evicts.
 * </ul>
 *
 * <h2>Cluster</h2>
 *
 * <ul>
 *   <li>With Lettuce or Jedis, slots are reloaded when a primary fails, whatever the application's
 *       settings. With Lettuce a clear also reloads them, at most every 5 seconds. Redisson does so
 *       at its {@code scanInterval}.
 *   <li>While a slot is being moved, its entries can be read and evicted. A load or a put waits for
 *       the move, for one timeout at most. Then the value is returned uncached, and the put becomes
 *       an eviction.
 *   <li>A Cluster behind one address looks like one server. Once it has refused an {@code MGET}
 *       across slots, each key is read with its own {@code GET}.
 * </ul>
 */
@NullMarked
package io.github.stampede.internal.redis.connection;

import org.jspecify.annotations.NullMarked;
