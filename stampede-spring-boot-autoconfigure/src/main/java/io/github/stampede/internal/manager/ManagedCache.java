package io.github.stampede.internal.manager;

import io.github.stampede.StampedeCache;
import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.engine.CacheState;

/** A cache, with what its users do not see. */
public record ManagedCache(StampedeCache cache, CacheState cacheState, CacheSettings settings) {}
