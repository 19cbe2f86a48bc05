package io.github.stampede.internal.engine.write;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.StoredEntry;
import io.github.stampede.internal.store.StoredValue;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The evictions that depend on what an entry holds. Each reads the entry, and then replaces it if
 * it is unchanged. One that the store fails, or that keeps losing to other writes, becomes a plain
 * eviction, which is always safe.
 */
public final class ConditionalWrites {
  private static final int MOST_ATTEMPTS = 8;

  /** A record counts its tags in one byte. */
  private static final int MOST_STORED_TAGS = 255;

  private final NodeState node;
  private final WritePath writes;
  private final WriteOrder order;

  ConditionalWrites(NodeState node, WritePath writes, WriteOrder order) {
    this.node = node;
    this.writes = writes;
    this.order = order;
  }

  /**
   * Evicts a key if it holds that value. Otherwise its entry and its load are left alone. The
   * future fails only if the comparison throws.
   */
  public CompletableFuture<WriteResult> evictIf(
      CacheState cacheState, TypedKey typedKey, Predicate<@Nullable Object> expected) {
    return evictIf(cacheState, typedKey, expected, MOST_ATTEMPTS)
        .exceptionallyComposeAsync(
            failure ->
                Futures.unwrap(failure) instanceof StoreException outage
                    ? evictOfflineIf(cacheState, typedKey, expected, outage)
                    : CompletableFuture.failedFuture(failure),
            node.env::execute);
  }

  private CompletableFuture<WriteResult> evictIf(
      CacheState cacheState,
      TypedKey typedKey,
      Predicate<@Nullable Object> expected,
      int attemptsLeft) {
    Key key = typedKey.key();
    if (attemptsLeft == 0) {
      return writes.evict(cacheState, key);
    }
    return read(key)
        .thenComposeAsync(
            entry -> {
              if (!mayHold(entry, typedKey.codec(), expected)) {
                return dropCopies(key); // A node's copy may outlast the value in the store.
              }
              return node.entries
                  .replace(key, entry.version(), List.of(), Duration.ZERO)
                  .thenCompose(
                      done ->
                          done
                              ? evicted(cacheState, key)
                              : evictIf(cacheState, typedKey, expected, attemptsLeft - 1));
            },
            node.env::execute);
  }

  /** An entry that this node cannot read may hold the value too. */
  private static boolean mayHold(
      StoredEntry entry, Codec codec, Predicate<@Nullable Object> expected) {
    int unreadable = 0;
    for (StoredEntry.Item record : entry.records()) {
      try {
        if (expected.test(Payload.decode(codec, record.value().payload()).value())) {
          return true;
        }
      } catch (UnreadableException anotherVersion) {
        unreadable++;
      }
    }
    return unreadable > 0 && unreadable == entry.records().size();
  }

  /** The first caller queues an eviction, as the store may hold the value. The rest need not. */
  private CompletableFuture<WriteResult> evictOfflineIf(
      CacheState cacheState,
      TypedKey typedKey,
      Predicate<@Nullable Object> expected,
      StoreException outage) {
    boolean isGone =
        node.replay.covers(typedKey)
            && node.fallback.all(typedKey.key()).stream()
                .noneMatch(held -> expected.test(held.payload().value()));
    return isGone
        ? CompletableFuture.completedFuture(new WriteResult(false, outage))
        : queueEviction(cacheState, typedKey.key(), outage);
  }

  /** Evicts a key, but keeps its values to serve if a load fails. The future never fails. */
  public CompletableFuture<WriteResult> expire(CacheState cacheState, Key key) {
    return expire(cacheState, key, cacheState.longestStaleWindow().isZero() ? 0 : MOST_ATTEMPTS)
        .exceptionallyCompose(failure -> queueEviction(cacheState, key, failure));
  }

  private CompletableFuture<WriteResult> expire(CacheState cacheState, Key key, int attemptsLeft) {
    if (attemptsLeft == 0) {
      return writes.evict(cacheState, key);
    }
    return read(key)
        .thenCompose(
            entry -> {
              if (entry.records().isEmpty()) {
                return writes.evict(cacheState, key); // A load may be under way.
              }
              List<StoredEntry.Item> kept =
                  entry.records().stream()
                      .filter(record -> record.value().tags().size() < MOST_STORED_TAGS)
                      .map(record -> expired(record, key))
                      .toList();
              return node.entries
                  .replace(key, entry.version(), kept, cacheState.longestStaleWindow())
                  .thenCompose(
                      done ->
                          done
                              ? evicted(cacheState, key)
                              : expire(cacheState, key, attemptsLeft - 1));
            });
  }

  /** The record with a TTL that ends now, unless it has ended. So no stale window starts anew. */
  private StoredEntry.Item expired(StoredEntry.Item record, Key key) {
    StoredValue old = record.value();
    long age = Math.max(1, TimeUnit.NANOSECONDS.toMillis(node.env.nanos() - record.writtenAt()));
    Map<String, Long> tags = new LinkedHashMap<>(old.tags());
    String mark = TagMark.EXPIRED.on(key);
    tags.put(mark, TagMark.tokenOf(mark));
    long ttlMillis = old.ttlMillis() == 0 ? age : Math.min(old.ttlMillis(), age);
    return new StoredEntry.Item(
        record.id(),
        record.writtenAt(),
        record.bytes(),
        new StoredValue(old.payload(), ttlMillis, old.loadNanos(), old.shape(), tags));
  }

  /** Evicts a key if it has an entry, and otherwise lets its load go on. The future never fails. */
  public CompletableFuture<WriteResult> evictIfStored(CacheState cacheState, Key key) {
    return read(key)
        .thenCompose(
            entry -> entry.records().isEmpty() ? dropCopies(key) : writes.evict(cacheState, key))
        .exceptionallyCompose(failure -> queueEviction(cacheState, key, failure));
  }

  /** Makes every node read a key from the store again. Its entry and its load stay. */
  public CompletableFuture<WriteResult> dropCopies(Key key) {
    return writes.applyLocally(
        new Notice.Evicted(key), teachingFilter(key, node.store.announce(key)), 0);
  }

  /** Reads after this node's earlier writes of the key. */
  private CompletableFuture<StoredEntry> read(Key key) {
    return teachingFilter(key, order.write(key, () -> node.entries.getOriginal(key)));
  }

  /** As after any eviction, the key may exist now. */
  private <T> CompletableFuture<T> teachingFilter(Key key, CompletableFuture<T> command) {
    return command.thenCombine(node.filterOf(key.cache()).learn(key), (reply, learnt) -> reply);
  }

  private CompletableFuture<WriteResult> evicted(CacheState cacheState, Key key) {
    cacheState.events().evicted();
    node.onNotice(new Notice.Evicted(key));
    return CompletableFuture.completedFuture(new WriteResult(true, null));
  }

  /** The caller has sat through one timeout, so the eviction goes straight to the replay. */
  private CompletableFuture<WriteResult> queueEviction(
      CacheState cacheState, Key key, Throwable failure) {
    cacheState.events().evicted();
    return writes.applyLocally(new Notice.Evicted(key), CompletableFuture.failedFuture(failure), 0);
  }
}
