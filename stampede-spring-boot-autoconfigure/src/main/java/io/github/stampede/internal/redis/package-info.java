/**
 * The store on Redis: its keys, its scripts and its sweeps. The package {@code connection} sends
 * the requests.
 *
 * <p>docs/format.md lists the keys and messages. These are the details that it leaves out:
 *
 * <ul>
 *   <li>A lease holds its holder's token, then {@code !} if another load waits. A fence and a tag's
 *       token are 16 hex digits. Times of eviction are decimal microseconds on Redis's clock. A key
 *       of another type, or with other bytes, counts as absent and is overwritten.
 *   <li>Any key may be dropped under memory pressure without letting an evicted value be served,
 *       except for a time of eviction. A dropped fence leaves a result unstored, and a dropped
 *       token makes its entries misses.
 *   <li>In place, the fence is a token, the value's SHA-1 and its expiry in milliseconds, joined by
 *       colons. A value has metadata only if it can be refreshed early, has a stale window or has
 *       tags. That is an entry with one record of shape 0, whose payload is the SHA-1 in 40 hex
 *       digits. If the value's key has a closing brace, the siblings' braces hold its own hash tag,
 *       or else the least positive number with its slot, and the escaped key follows them.
 *   <li>A cache at the fleet level has only leases, fences and times of eviction, named by a key's
 *       SHA-256, and one tag that stands for the cache.
 *   <li>Stampede's own tags start with U+0000. Then comes {@code clear} and a cache's name with its
 *       tenant, or {@code db} and a text that names rows, or one of the marks {@code has database}
 *       and {@code has result}. A text of over 200 characters, or with a control character or a
 *       surrogate, becomes U+0000 and its SHA-256.
 *   <li>After the database's channel name, {@code :cache:products} carries that cache's evictions
 *       and puts that met no load, for nodes with a local tier or a filter. {@code :all} carries
 *       the rest, and a random id carries one node's pings.
 *   <li>A node hears the database's own channel, and so everything, for its first five seconds, for
 *       30 seconds after Redis refused a command, and if it follows more than 32 caches. It also
 *       does so while the probe key is under five seconds old: nodes of the first release use only
 *       that channel, and delete that key every second.
 * </ul>
 */
@NullMarked
package io.github.stampede.internal.redis;

import org.jspecify.annotations.NullMarked;
