package io.github.stampede.internal.inplace;

import io.github.stampede.internal.audit.AuditedEntry;
import io.github.stampede.internal.core.TypedKey;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** An entry of a cache that stores its own values, as an audit reaches it. */
final class DelegateEntry implements AuditedEntry {
  private final Cache cache;
  private final TypedKey typedKey;
  private final Object key;
  private @Nullable Hit callers;

  /**
   * Names the entry.
   *
   * @param callers what the caller got, if the cache may give another thread another tenant's entry
   */
  DelegateEntry(Cache cache, TypedKey typedKey, Object key, @Nullable Hit callers) {
    this.cache = cache;
    this.typedKey = typedKey;
    this.key = key;
    this.callers = callers;
  }

  @Override
  public TypedKey typedKey() {
    return typedKey;
  }

  @Override
  public Optional<Hit> read() {
    Hit expected = callers;
    callers = null;
    return Optional.ofNullable(DelegateKeys.peek(cache, key))
        .map(found -> new Hit(found.get(), "", null))
        .filter(hit -> expected == null || AuditedEntry.areAlike(expected.value(), hit.value()));
  }

  @Override
  public Object asStored(Object value) {
    return value;
  }

  /**
   * A cache that gives out copies has a serializer, which may drop or round fields. Only storing
   * the value shows that, and here the entry is about to go anyway.
   */
  @Override
  public Optional<Hit> evict(@Nullable Object loaded) {
    try {
      if (loaded == null || !givesCopies()) {
        return Optional.empty();
      }
      cache.put(key, loaded);
      return read();
    } finally {
      cache.evictIfPresent(key);
    }
  }

  @SuppressWarnings("ReferenceEquality") // Whether two reads give one instance is the question.
  private boolean givesCopies() {
    Object first = read().map(Hit::value).orElse(null);
    return first != read().map(Hit::value).orElse(null);
  }
}
