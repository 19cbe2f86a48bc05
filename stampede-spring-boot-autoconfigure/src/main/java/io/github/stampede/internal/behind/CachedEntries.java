package io.github.stampede.internal.behind;

import io.github.stampede.internal.behind.Partition.Outcome;
import io.github.stampede.internal.behind.Partition.Settled;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.spring.cache.CacheParts;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.tenant.CallScope;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a cache's entries in step with its backlog. */
final class CachedEntries {
  private static final Logger log = LoggerFactory.getLogger(CachedEntries.class);

  private final EngineCache cache;
  private final CacheParts parts;
  private final PutCodec<?, ?> codec;

  CachedEntries(EngineCache cache, PutCodec<?, ?> codec) {
    this.cache = cache;
    this.parts = cache.parts();
    this.codec = codec;
  }

  /** Every name under which the cache may hold a key. */
  List<Key> namesOf(CallScope scope, Object key, Key own) {
    return Stream.concat(Stream.of(own), parts.mapping().otherNames(scope, key, own).stream())
        .toList();
  }

  CompletableFuture<WriteResult> evict(List<Key> names) {
    return parts.engine().writes().evictAll(parts.cacheState(), names);
  }

  /** The entries of some puts. A damaged put names none, and no load on this node has read it. */
  List<Key> keysOf(Stream<byte[]> puts) {
    return puts.flatMap(put -> StoredPut.tryParse(put).stream()).map(this::keyOf).toList();
  }

  /** The entry of a put. */
  Key keyOf(StoredPut put) {
    return new Key(scopeOf(put).cache(cache.getName()), put.keyText());
  }

  /**
   * Evicts the keys that are about to leave the backlog, and caches those that were written.
   *
   * <p>The eviction covers a node that died between a put and its own eviction, a transaction whose
   * snapshot is older than the write, and an entry that holds a rejected value.
   *
   * @throws StoreException if Redis did not acknowledge the eviction
   */
  void beforeSettling(List<Settled> batch) {
    List<Key> names = new ArrayList<>(rejectedKeys(batch));
    Map<TypedKey, Object> written = new LinkedHashMap<>();
    for (Settled each : batch) {
      if (each.outcome() == Outcome.WRITTEN) {
        StoredPut put = StoredPut.parse(each.taken().put());
        Key own = keyOf(put);
        Object key = codec.key(put);
        names.addAll(namesOf(scopeOf(put), key, own));
        if (put.value() != null) {
          written.put(new TypedKey(own, codec.values(), put.tags()), key);
        }
      }
    }
    StoreException failure = evict(names).join().storeFailure();
    if (failure != null) {
      throw failure;
    }
    if (!written.isEmpty()) {
      warm(written);
    }
  }

  /**
   * Evicts the keys that have become dead letters, since a load could find their values in the
   * backlog until now. If Redis fails, the engine repeats the eviction.
   */
  void afterSettling(List<Settled> batch) {
    evict(rejectedKeys(batch)).join();
  }

  /** Their other names are left out, since the key may be what this node cannot decode. */
  private List<Key> rejectedKeys(List<Settled> batch) {
    return keysOf(
        batch.stream()
            .filter(each -> each.outcome() == Outcome.REJECTED)
            .map(each -> each.taken().put()));
  }

  /** A load from the backlog, since a plain put could overwrite a later put's eviction. */
  private void warm(Map<TypedKey, Object> keys) {
    try {
      CacheReader.of(cache, codec.values())
          .warm(
              parts.manager().caller(),
              (caller, missing) -> {
                // The engine shares a cancellation with nobody, so a waiter calls the real origin.
                throw new CancellationException("The backlog did not give these keys");
              },
              keys)
          .join();
    } catch (RuntimeException e) {
      log.debug("Written values of cache '{}' are left for readers to load", cache.getName(), e);
    }
  }

  private CallScope scopeOf(StoredPut put) {
    return parts.manager().tenants().scopeNamed(cache.getName(), put.tenant(), null);
  }
}
