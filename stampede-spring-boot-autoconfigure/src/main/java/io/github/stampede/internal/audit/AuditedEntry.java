package io.github.stampede.internal.audit;

import io.github.stampede.internal.core.TypedKey;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An entry of any kind of cache. Its methods may block, and run in the caller's context. */
public interface AuditedEntry {
  /**
   * What a hit gives.
   *
   * @param version differs after a write, where the cache can tell; else empty
   * @param age null if the cache does not know it
   */
  record Hit(@Nullable Object value, String version, @Nullable Duration age) {}

  TypedKey typedKey();

  /** What a hit would give now; nothing if there is no entry, or its TTL has passed. */
  Optional<Hit> read();

  /** What a hit would give if this value were stored, as far as is known without storing it. */
  Object asStored(Object value);

  /**
   * Evicts the entry.
   *
   * @param loaded the origin's value
   * @return what a hit would give for that value, if that could not be known before
   */
  Optional<Hit> evict(@Nullable Object loaded);

  /** Whether two values are the same by the audit's rules. */
  static boolean areAlike(@Nullable Object one, @Nullable Object other) {
    return ValueGraph.of(one).digest() == ValueGraph.of(other).digest();
  }
}
