package io.github.stampede.internal.spring;

import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Region;
import java.util.function.Supplier;

/**
 * What one cache is made of.
 *
 * @param policy gives a new builder that holds the cache's settings, for an annotation to override
 */
public record CacheParts(
    Engine engine,
    Region region,
    Codecs codecs,
    Supplier<PolicyBuilder> policy,
    SpringSupport support) {}
