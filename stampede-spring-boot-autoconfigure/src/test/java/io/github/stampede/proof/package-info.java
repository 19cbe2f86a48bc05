/**
 * Searches for violations of the guarantees, under random faults. See docs/proof.md.
 *
 * <p>A history is a list of plain events. Every load and put makes a value of its own, so each
 * answer names its source.
 *
 * <h2>The checker's rules</h2>
 *
 * <ul>
 *   <li>One load: no load overlaps another of its key, or follows one of the same return type and
 *       tags whose value is too young to refresh. An eviction, a put, a stuck load, a result that
 *       cannot be shared, or a fault on either node or in Redis excuses one. So do forced reloads,
 *       and transactions that are long, write to the cache, roll back or end before their load. A
 *       failed load may be followed at once, and a slow one at half the usual age.
 *   <li>No cliff: once a hot key has a value, only the refreshing caller waits. This is checked
 *       only without faults, at 60 reads in each Δ of early refresh.
 *   <li>TTL: no call that starts past the TTL and the stale window gets the value. A fill that
 *       timed out counts from the latest time that it could have run.
 *   <li>Evict wins: no call that starts after a write gets a value whose load or snapshot is older,
 *       within the guarantee's limits. A call for which a command failed counts as cut off. {@code
 *       UnprotectedLimits} has the exceptions beside a node without Stampede.
 *   <li>Provenance: a value comes from its key, and a vetoed or uncommitted one reaches no other
 *       caller.
 *   <li>Progress: every call ends. Without faults, none misses its wake-up or waits for a load that
 *       can no longer be stored.
 *   <li>Bounds: an idle node has no flight, read, permit, backlog or timer left, and every key in
 *       the store expires.
 * </ul>
 *
 * <h2>The simulation</h2>
 *
 * <p>One thread drives the engines and the real in-memory server. {@code StoreContract} holds that
 * server and the Lua scripts to the same behaviour, and {@code InPlaceTwinTest} does so for the
 * in-place scripts, apart from time-to-idle. The build runs 600 seeds, and CI 12,000 more.
 *
 * <p>Of all seeds, 3% read one hot key, 16% have no failure and no eviction, and 25% add writes,
 * transactions and failing loaders on a sound network. The other 56% also lose and delay messages,
 * repeat commands, and pause, crash and restart nodes and Redis. Every third seed runs in place,
 * with up to 40% of its calls on unprotected nodes. Each node's clock has its own origin, and some
 * overflow.
 *
 * <h2>Real processes</h2>
 *
 * <p>{@code FleetTest} runs once for each layout, for 10 seconds in the build. It needs Linux,
 * where processes share a monotonic clock. A starved node counts as paused, so a busy machine
 * weakens the check for one load but not the checks on values.
 *
 * <h2>Fuzzing</h2>
 *
 * <p>With Jazzer's jar and this module's test class path in {@code $CP}:
 *
 * <pre>
 * java -cp "$CP" io.github.stampede.proof.format.EntryFuzzer corpus
 * java -cp "$CP" com.code_intelligence.jazzer.Jazzer -max_total_time=120 corpus \
 *   --target_class=io.github.stampede.proof.format.EntryFuzzer \
 *   '--instrumentation_includes=io.github.stampede.**' \
 *   '--custom_hook_includes=io.github.stampede.**'
 * </pre>
 */
package io.github.stampede.proof;
