package io.github.stampede.internal.core;

import java.util.Set;

/**
 * A value as this node has it.
 *
 * @param tags all that the record carries, which may be more than the typed key's
 * @param asOf the value reflects every eviction before this time, and perhaps none after it
 */
public record CachedValue(
    TypedKey typedKey,
    Payload payload,
    Lifespan lifespan,
    Set<String> tags,
    long asOf,
    EntryVersion seen) {

  public CachedValue with(Lifespan other) {
    return new CachedValue(typedKey, payload, other, tags, asOf, seen);
  }

  public CachedValue with(Payload other) {
    return new CachedValue(typedKey, other, lifespan, tags, asOf, seen);
  }

  public CachedValue withTags(Set<String> other) {
    return new CachedValue(typedKey, payload, lifespan, other, asOf, seen);
  }

  public CachedValue asOf(long time) {
    return new CachedValue(typedKey, payload, lifespan, tags, time, seen);
  }
}
