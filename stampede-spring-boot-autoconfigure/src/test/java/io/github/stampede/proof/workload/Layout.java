package io.github.stampede.proof.workload;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.redis.InPlaceKeyNames;

/** Whose keys and bytes hold the values. */
public enum Layout {
  STAMPEDE,
  /** A {@code RedisCache}'s, which an {@link UnprotectedClient} reads and writes too. */
  IN_PLACE;

  /** The engine's name for one of the {@link WorkloadKeys}. */
  public Key keyOf(int number) {
    Key key = WorkloadKeys.key(number);
    return this == STAMPEDE
        ? key
        : InPlaceKeyNames.keyOf(TenantScope.of(key.cache(), key.cache() + "::"), key.text());
  }
}
