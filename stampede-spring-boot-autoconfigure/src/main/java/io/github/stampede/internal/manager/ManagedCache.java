package io.github.stampede.internal.manager;

import io.github.stampede.StampedeCache;
import io.github.stampede.internal.engine.Region;
import io.github.stampede.internal.settings.CacheSettings;

/** A cache, with what its users do not see. */
public record ManagedCache(StampedeCache cache, Region region, CacheSettings settings) {}
