package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.UnstorableException;
import java.util.function.Predicate;

/**
 * What a cache is made of.
 *
 * @param validator given each value, other than null, before it is stored
 */
public record CacheDefinition(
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

  public CacheDefinition(String name, Policy policy) {
    this(
        name,
        policy,
        value -> true,
        KeyFilter.NONE,
        CacheEvents.NONE,
        LoadListener.NONE,
        OnUnstorable.WARN);
  }

  public CacheDefinition withValidator(Predicate<Object> other) {
    return new CacheDefinition(name, policy, other, filter, events, listener, onUnstorable);
  }

  public CacheDefinition with(KeyFilter other) {
    return new CacheDefinition(name, policy, validator, other, events, listener, onUnstorable);
  }

  public CacheDefinition with(CacheEvents other) {
    return new CacheDefinition(name, policy, validator, filter, other, listener, onUnstorable);
  }

  public CacheDefinition withListener(LoadListener other) {
    return new CacheDefinition(name, policy, validator, filter, events, other, onUnstorable);
  }

  public CacheDefinition with(OnUnstorable other) {
    return new CacheDefinition(name, policy, validator, filter, events, listener, other);
  }
}
