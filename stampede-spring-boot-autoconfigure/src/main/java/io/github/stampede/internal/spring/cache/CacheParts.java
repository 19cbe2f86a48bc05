package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.audit.Auditor;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import java.util.function.Supplier;

/**
 * What one cache is made of.
 *
 * @param policy gives a new builder that holds the cache's settings, for an annotation to override
 */
public record CacheParts(
    Engine engine,
    CacheState cacheState,
    CacheMapping mapping,
    Supplier<PolicyBuilder> policy,
    Auditor auditor,
    ManagerParts manager) {}
