/**
 * Starts a dispatcher for each database that callers use. There is one, unless the connection
 * factory picks a database or a server by the thread's tenant. With such a factory:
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
package io.github.stampede.internal.redis.connection.route;

import org.jspecify.annotations.NullMarked;
