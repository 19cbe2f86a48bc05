package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.UnstorableException;
import java.util.function.Predicate;

/**
 * What a cache is made of.
 *
 * @param validator given each value, other than null, before it is stored
 */
public record RegionSettings(
    String name,
    Policy policy,
    Predicate<Object> validator,
    KeyFilter filter,
    CacheEvents events,
    LoadListener listener,
    OnUnstorable onUnstorable) {

  /** What happens to the caller of a load or a put whose value cannot be stored. */
  public enum OnUnstorable {
    /** The call goes on without the cache. */
    WARN,
    /** The call throws the {@link UnstorableException}. */
    FAIL
  }

  public RegionSettings(String name, Policy policy) {
    this(
        name,
        policy,
        value -> true,
        KeyFilter.NONE,
        CacheEvents.NONE,
        LoadListener.NONE,
        OnUnstorable.WARN);
  }

  public RegionSettings withValidator(Predicate<Object> other) {
    return new RegionSettings(name, policy, other, filter, events, listener, onUnstorable);
  }

  public RegionSettings with(KeyFilter other) {
    return new RegionSettings(name, policy, validator, other, events, listener, onUnstorable);
  }

  public RegionSettings with(CacheEvents other) {
    return new RegionSettings(name, policy, validator, filter, other, listener, onUnstorable);
  }

  public RegionSettings withListener(LoadListener other) {
    return new RegionSettings(name, policy, validator, filter, events, other, onUnstorable);
  }

  public RegionSettings with(OnUnstorable other) {
    return new RegionSettings(name, policy, validator, filter, events, listener, other);
  }
}
