package io.github.stampede.internal.local;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A bounded set of copies that never gives back one which an eviction has overtaken. */
public final class LocalEntries {
  private static final int OVERHEAD_BYTES = 400;
  private static final int MAX_SHAPES = 4;

  private final Cache<Key, List<CachedValue>> copies;
  private final Invalidations invalidations;

  /**
   * Creates an empty shelf.
   *
   * @param maxBytes if positive, a bound on encoded size that holds beside {@code maxSize}
   */
  public LocalEntries(
      long maxSize, long maxBytes, Duration ttl, Invalidations invalidations, Clock clock) {
    this.invalidations = invalidations;
    Caffeine<Object, Object> builder =
        Caffeine.newBuilder().executor(Runnable::run).ticker(clock::nanos).expireAfterWrite(ttl);
    if (maxBytes > 0) {
      // No key weighs less than an equal share, which makes one bound serve as both.
      long share = maxBytes / Math.max(1, maxSize);
      copies =
          builder
              .maximumWeight(maxBytes)
              .<Key, List<CachedValue>>weigher((key, kept) -> weigh(kept, share))
              .build();
    } else {
      copies = builder.maximumSize(maxSize).build();
    }
  }

  public @Nullable CachedValue find(TypedKey typedKey) {
    List<CachedValue> kept = copies.getIfPresent(typedKey.key());
    if (kept != null) {
      for (int i = 0; i < kept.size(); i++) {
        CachedValue copy = kept.get(i);
        if (isFor(copy, typedKey)) {
          return invalidations.noBroadOneSince(copy.asOf(), typedKey.key().cache(), copy.tags())
              ? copy
              : null;
        }
      }
    }
    return null;
  }

  /**
   * Keeps a copy unless its read raced an eviction. An eviction is noted before it {@linkplain
   * #remove removes}, and this checks under the key's lock, so one of the two sees the other.
   */
  public void keep(CachedValue copy) {
    copies
        .asMap()
        .compute(
            copy.typedKey().key(),
            (key, kept) -> {
              if (!invalidations.noneSince(copy.asOf(), key, copy.tags())) {
                return kept;
              }
              Stream<CachedValue> others =
                  kept == null
                      ? Stream.empty()
                      : kept.stream().filter(other -> !isFor(other, copy.typedKey()));
              return Stream.concat(Stream.of(copy), others).limit(MAX_SHAPES).toList();
            });
  }

  public void remove(Key key) {
    copies.invalidate(key);
  }

  /** Frees the memory of copies that a broad eviction has already made unreadable. */
  public void empty() {
    copies.invalidateAll();
  }

  void clear(String scopedCache) {
    copies.asMap().keySet().removeIf(key -> key.cache().equals(scopedCache));
  }

  long size() {
    copies.cleanUp();
    return copies.estimatedSize();
  }

  private static boolean isFor(CachedValue copy, TypedKey typedKey) {
    return copy.typedKey().codec().equals(typedKey.codec())
        && copy.typedKey().tags().equals(typedKey.tags());
  }

  private static int weigh(List<CachedValue> kept, long least) {
    long bytes =
        kept.stream().mapToLong(copy -> OVERHEAD_BYTES + (long) copy.payload().size()).sum();
    return (int) Math.min(Integer.MAX_VALUE, Math.max(least, bytes));
  }
}
