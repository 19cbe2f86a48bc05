package io.github.stampede.proof.history;

/**
 * The settings that the guarantees refer to, in nanoseconds.
 *
 * @param shortestTtl the least that jitter leaves of the TTL
 * @param refreshAge the youngest that a value may be when it is refreshed
 * @param slowLoad a load that takes longer may be refreshed at half that age
 * @param staleWindow how long past its TTL a value may be served
 * @param timeout of a Redis command
 * @param roundTrips how long a few commands take when nothing is wrong. Anything slower is a fault.
 * @param lateness the longest that the test lets a message or a command be on its way
 */
public record Limits(
    long ttl,
    long shortestTtl,
    long refreshAge,
    long slowLoad,
    long staleWindow,
    long lease,
    long loadTimeout,
    boolean localTier,
    long localTtl,
    long fallbackTtl,
    long timeout,
    long roundTrips,
    long lateness) {}
