package io.github.stampede.internal.manager;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.spring.cache.ProtectedCache;

/** A cache, with what its users do not see. */
public record ManagedCache(ProtectedCache cache, CacheState cacheState, CacheSettings settings) {}
