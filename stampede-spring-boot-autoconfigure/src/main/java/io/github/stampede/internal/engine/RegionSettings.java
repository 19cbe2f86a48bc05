package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Policy;
import java.util.function.Predicate;

/**
 * What a cache is made of.
 *
 * @param validator given each value, other than null, before it is stored
 */
public record RegionSettings(
    String name, Policy policy, Predicate<Object> validator, KeyFilter filter, CacheEvents events) {

  public RegionSettings(String name, Policy policy) {
    this(name, policy, value -> true, KeyFilter.NONE, CacheEvents.NONE);
  }
}
