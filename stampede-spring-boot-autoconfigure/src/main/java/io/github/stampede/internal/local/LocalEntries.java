package io.github.stampede.internal.local;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.Policy.Local.Eviction;
import io.github.stampede.internal.core.TypedKey;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A bounded set of copies that never gives back one which an eviction has overtaken. */
public final class LocalEntries {
  /** Caffeine's node, and the records around a payload. */
  private static final int OVERHEAD_BYTES = 600;

  /** A tag's or a foreign record's place in its list, beside any text. */
  private static final int PART_BYTES = 100;

  private static final int MOST_TYPES_PER_KEY = 4;

  private final Cache<Key, List<CachedValue>> copies;
  private final Invalidations invalidations;
  private final Clock clock;
  private final LocalMemory memory;
  private final long maxSize;
  private final long maxBytes;
  private final Eviction eviction;
  private final ReentrantLock trimming = new ReentrantLock();
  private final AtomicLong bytes = new AtomicLong();
  private volatile boolean closed;

  /** The time by which Caffeine expires copies. {@link #findOfAnyAge} leaves it as it is. */
  private volatile long expiryTime;

  /** Creates an empty set that shares its limit of {@code maxBytes} with no other. */
  public LocalEntries(
      long maxSize, long maxBytes, Duration ttl, Invalidations invalidations, Clock clock) {
    this(maxSize, 0, Eviction.TINYLFU, new LocalMemory(maxBytes), ttl, invalidations, clock);
  }

  /**
   * Creates an empty set, which {@code memory} refers to until it is closed.
   *
   * @param ownMaxBytes if positive, a bound on the heap that this set takes of {@code memory}
   */
  public LocalEntries(
      long maxSize,
      long ownMaxBytes,
      Eviction eviction,
      LocalMemory memory,
      Duration ttl,
      Invalidations invalidations,
      Clock clock) {
    this.invalidations = invalidations;
    this.clock = clock;
    this.expiryTime = clock.nanos();
    this.memory = memory;
    this.maxBytes = ownMaxBytes > 0 ? Math.min(ownMaxBytes, memory.limit()) : memory.limit();
    this.maxSize = maxSize;
    this.eviction = eviction;
    Caffeine<Key, List<CachedValue>> builder =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .ticker(() -> expiryTime)
            .expireAfterWrite(ttl)
            .removalListener((key, kept, cause) -> count(kept == null ? 0 : -bytesOf(kept)));
    this.copies =
        switch (eviction) {
          case TINYLFU -> bounded(builder).build();
          // This expires nothing sooner. It makes Caffeine keep the keys in order of access.
          case LRU -> builder.expireAfterAccess(ttl).build();
          case FIFO -> builder.build();
        };
    memory.join(this);
  }

  /** No key weighs less than an equal share, which makes one bound serve for bytes and for keys. */
  private Caffeine<Key, List<CachedValue>> bounded(Caffeine<Key, List<CachedValue>> builder) {
    long share = Math.min(Integer.MAX_VALUE, maxBytes / maxSize);
    return builder
        .maximumWeight(share < OVERHEAD_BYTES ? maxBytes : share * maxSize)
        .weigher((key, kept) -> (int) Math.min(Integer.MAX_VALUE, Math.max(share, bytesOf(kept))));
  }

  public @Nullable CachedValue find(TypedKey typedKey) {
    expiryTime = clock.nanos();
    return findOfAnyAge(typedKey);
  }

  /** For a hit, which checks the age itself. Reading the clock again would slow it by 6%. */
  @Nullable CachedValue findOfAnyAge(TypedKey typedKey) {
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

  /** The key's copies of every type, even those that a broad eviction has made unreadable. */
  public List<CachedValue> all(Key key) {
    expiryTime = clock.nanos();
    List<CachedValue> kept = copies.getIfPresent(key);
    return kept == null ? List.of() : kept;
  }

  /**
   * Keeps a copy unless its read raced an eviction. An eviction is noted before it {@linkplain
   * #remove removes}, and this checks under the key's lock, so one of the two sees the other.
   */
  public void keep(CachedValue offered) {
    CachedValue copy = offered.with(weighed(offered.payload()));
    expiryTime = clock.nanos();
    copies
        .asMap()
        .compute(
            copy.typedKey().key(),
            (key, kept) ->
                invalidations.noneSince(copy.asOf(), key, copy.tags()) ? merge(copy, kept) : kept);
    if (closed) {
      empty();
    }
    if (eviction != Eviction.TINYLFU && isOverfull()) {
      trim();
    }
    memory.trim(clock.nanos());
  }

  /** Caffeine enforces a bound only by TinyLFU. Writers wait here, so they cannot outrun this. */
  private void trim() {
    trimming.lock();
    try {
      boolean evicted = true;
      while (evicted && isOverfull()) {
        cleanUp(); // Expired keys go first, and may be enough.
        evicted = isOverfull() && evictColdest();
      }
    } finally {
      trimming.unlock();
    }
  }

  private boolean isOverfull() {
    return copies.estimatedSize() > maxSize || bytes() > maxBytes;
  }

  /** A copy that can never fit displaces only the one that it outdates. */
  private @Nullable List<CachedValue> merge(CachedValue copy, @Nullable List<CachedValue> kept) {
    Stream<CachedValue> others =
        kept == null
            ? Stream.empty()
            : kept.stream().filter(other -> !isFor(other, copy.typedKey()));
    List<CachedValue> merged =
        Stream.concat(Stream.of(copy).filter(own -> bytesOf(own) <= maxBytes), others)
            .limit(MOST_TYPES_PER_KEY)
            .toList();
    count(bytesOf(merged));
    return merged.isEmpty() ? null : merged;
  }

  Payload weighed(Payload payload) {
    return payload.weighed((held, bodySize) -> HeapSize.of(held, bodySize, maxBytes));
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

  /** Gives back its part of the shared memory, for good. */
  public void close() {
    closed = true;
    empty();
    memory.leave(this);
  }

  long size() {
    cleanUp();
    return copies.estimatedSize();
  }

  long bytes() {
    return bytes.get();
  }

  void cleanUp() {
    expiryTime = clock.nanos();
    copies.cleanUp();
  }

  /** Drops the key that is least worth keeping, and says whether anything was freed. */
  boolean evictColdest() {
    long before = bytes();
    Map<Key, List<CachedValue>> coldest =
        switch (eviction) {
          case TINYLFU -> copies.policy().eviction().orElseThrow().coldest(1);
          case LRU -> copies.policy().expireAfterAccess().orElseThrow().oldest(1);
          case FIFO -> copies.policy().expireAfterWrite().orElseThrow().oldest(1);
        };
    copies.invalidateAll(coldest.keySet());
    return !coldest.isEmpty() || bytes() < before;
  }

  private void count(long change) {
    bytes.addAndGet(change);
    memory.add(change);
  }

  private static boolean isFor(CachedValue copy, TypedKey typedKey) {
    return copy.typedKey().codec().equals(typedKey.codec())
        && copy.typedKey().tags().equals(typedKey.tags());
  }

  private static long bytesOf(List<CachedValue> kept) {
    long sum = 0;
    for (CachedValue copy : kept) {
      sum += bytesOf(copy);
    }
    return sum;
  }

  private static long bytesOf(CachedValue copy) {
    long sum = OVERHEAD_BYTES + copy.payload().weight();
    Key key = copy.typedKey().key();
    sum += HeapSize.of(key.cache()) + HeapSize.of(key.text());
    sum += (long) PART_BYTES * copy.seen().foreign().size();
    for (String tag : copy.tags()) {
      sum += PART_BYTES + 2 * HeapSize.of(tag); // The typed key has its own text of each.
    }
    return sum;
  }
}
