package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.cache.RedisCacheWriter.TtlFunction;

/**
 * What one cache is made of.
 *
 * @param policy gives a new builder that holds the cache's settings, for an annotation to override
 * @param ttl gives each value its TTL; null if the policy alone does
 */
public record CacheParts(
    Engine engine,
    CacheState cacheState,
    Codecs codecs,
    Supplier<PolicyBuilder> policy,
    @Nullable TtlFunction ttl,
    ManagerParts support) {}
