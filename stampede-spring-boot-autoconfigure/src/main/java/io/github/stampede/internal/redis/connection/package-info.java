/**
 * Sends commands through the application's Redis client, within a deadline and behind a breaker for
 * each primary. The client does all routing, redirecting and reconnecting.
 *
 * <h2>Connections</h2>
 *
 * <ul>
 *   <li>With Lettuce the store has its own client and event loop. It holds one connection to each
 *       primary, one for its subscription and one to a sentinel. The first slow write of a large
 *       value opens a spare one.
 *   <li>With Jedis the subscription keeps one connection of the pool, and briefly another to change
 *       channels. Commands borrow one, or up to eight for each primary of a Cluster.
 *   <li>With Redisson, up to eight commands run at a time for each primary. With any other factory
 *       it is one, unless that factory wraps Jedis.
 *   <li>A hung Jedis connection outside a Cluster is cut, and a command of Redisson's is cancelled.
 *       On other borrowed connections a daemon thread waits for the client's own timeout, and
 *       callers do not. The application's own settings are never changed.
 *   <li>Of static nodes, the store uses the one that takes writes. Given one host and a {@code
 *       ReadFrom}, it asks that host for the primary.
 *   <li>Where a script may not call {@code TIME}, it reads the clock from a key's expiry. Where it
 *       may not call {@code PUBLISH}, the node publishes right after it. If the node dies between
 *       the two, others keep their local copies until {@code local.ttl}.
 * </ul>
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
 *   <li>A host lookup that hangs at start-up stretches the timeout by 10 s at most.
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
 * <h2>Sentinel and Cluster</h2>
 *
 * <ul>
 *   <li>With Lettuce, a node that sends commands asks a sentinel for the primary up to four times a
 *       second. After a pause of half a second, a command waits for that answer, for a quarter of
 *       the timeout at most. If no sentinel answers, the node keeps its primary. Jedis and Redisson
 *       listen to the sentinels themselves.
 *   <li>With Lettuce or Jedis, slots are reloaded when a primary fails, whatever the application's
 *       settings. A Lettuce node that is not idle also reloads them once a minute. Redisson does so
 *       at its {@code scanInterval}.
 *   <li>While a slot is being moved, its entries can be read and evicted. A load or a put waits for
 *       the move, for one timeout at most. Then the value is returned uncached, and the put becomes
 *       an eviction.
 *   <li>A Cluster behind one address looks like one server. Once it has refused an {@code MGET}
 *       across slots, each key is read with its own {@code GET}.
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
 *
 * <h2>Routing factories</h2>
 *
 * <ul>
 *   <li>Databases are told apart by {@code INFO server} and {@code CLIENT INFO}, once for each
 *       connection, or by a Cluster's node ids. Redis 6.0 needs {@code CLIENT LIST} instead.
 *   <li>The default database is that of a thread with no tenant, on which the factory may also
 *       throw. The others have no subscription, so their waiters poll. They get no traffic after
 *       five idle minutes.
 *   <li>If a caller gets no connection, or it cannot be identified, the method runs uncached and
 *       shares nothing. Its evictions go to every database that the node knows. So do evictions
 *       that wait for a server which then restarts or fails over, some 10 s after a call has found
 *       the new server.
 * </ul>
 */
@NullMarked
package io.github.stampede.internal.redis.connection;

import org.jspecify.annotations.NullMarked;
