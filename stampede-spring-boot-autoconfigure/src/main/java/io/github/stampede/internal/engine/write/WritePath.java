package io.github.stampede.internal.engine.write;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.ClearTags;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.engine.KeyFilter;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.engine.load.EncodedValue;
import io.github.stampede.internal.engine.read.FetchedEntry;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.StoredValue;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Puts and evictions that apply at once. Their futures never fail, and may complete on an I/O
 * thread.
 */
public final class WritePath {
  private static final int MOST_AT_ONCE = 1000;

  /** No tag ever has this token. */
  private static final long VOID_TOKEN = -1;

  private final NodeState node;
  private final WriteOrder order = new WriteOrder();
  private final ConditionalWrites conditional;

  public WritePath(NodeState node) {
    this.node = node;
    this.conditional = new ConditionalWrites(node, this, order);
  }

  public ConditionalWrites conditional() {
    return conditional;
  }

  public CompletableFuture<WriteResult> evict(CacheState cacheState, Key key) {
    cacheState.events().evicted();
    return order.write(key, () -> send(new Notice.Evicted(key)));
  }

  /** Evicts many keys, with a round trip for each thousand. */
  public CompletableFuture<WriteResult> evictAll(CacheState cacheState, List<Key> keys) {
    return inBursts(keys, key -> evict(cacheState, key));
  }

  /** Clears a cache, or one {@linkplain TenantScope tenant's} part of it. */
  public CompletableFuture<WriteResult> clear(String scopedCache) {
    node.noteClear(scopedCache);
    return order.clear(scopedCache, () -> send(new Notice.Cleared(scopedCache)));
  }

  /**
   * Evicts the keys whose text starts so, and answers whether there were any. Unlike the other
   * writes it fails if the store does, and is not replayed.
   */
  public CompletableFuture<Boolean> evictPrefix(String scopedCache, String keyPrefix) {
    return order
        .clear(
            scopedCache,
            () ->
                node.filterOf(scopedCache)
                    .forget()
                    .thenCombine(
                        node.store.evictPrefix(scopedCache, keyPrefix),
                        (forgot, existed) -> existed))
        .whenComplete((existed, failure) -> node.onNotice(new Notice.Cleared(scopedCache)));
  }

  public CompletableFuture<WriteResult> evictTag(String tag) {
    return order.evictTag(tag, () -> send(new Notice.TagEvicted(tag)));
  }

  /** Evicts many tags, with a round trip for each thousand. */
  public CompletableFuture<WriteResult> evictTags(List<String> tags) {
    return inBursts(tags, this::evictTag);
  }

  /** Writes a value, encoding it on this thread. One that may not be stored evicts the old one. */
  public CompletableFuture<WriteResult> put(
      CacheState cacheState, TypedKey typedKey, Loaded.Value value) {
    return prepare(cacheState, typedKey, value, null).get();
  }

  /**
   * Writes a value unless the typed key has a fresh one, which is then the answer. The test and the
   * write are one step for the whole fleet, or for this node while the store cannot be used.
   */
  public CompletableFuture<Answer> putIfAbsent(
      CacheState cacheState, TypedKey typedKey, Loaded.Value value) {
    if (!cacheState.isEnabled() || RouteScope.isUnknown(typedKey.key().cache())) {
      return evict(cacheState, typedKey.key()).thenApply(written -> absent(written.storeFailure()));
    }
    EncodedValue encoded = encode(cacheState, typedKey, value);
    return putIfAbsentInStore(cacheState, typedKey, encoded)
        .exceptionallyComposeAsync(
            failure ->
                CompletableFuture.completedFuture(
                    putIfAbsentOnNode(cacheState, typedKey, encoded, StoreException.from(failure))),
            node.env::execute);
  }

  private CompletableFuture<Answer> putIfAbsentInStore(
      CacheState cacheState, TypedKey typedKey, @Nullable EncodedValue value) {
    return node.fetcher
        .fetchOriginal(typedKey)
        .thenComposeAsync(
            entry -> {
              FetchedEntry.Found found = entry.find();
              CachedValue present = ifFresh(cacheState, found.value());
              if (present != null) {
                return CompletableFuture.completedFuture(
                    new Answer(present.payload().value(), Answer.Source.STORE, 0, null));
              }
              if (value == null) {
                return evict(cacheState, typedKey.key())
                    .thenApply(written -> absent(written.storeFailure()));
              }
              return write(cacheState, value, found.version().stamp(), null)
                  .whenComplete((written, failure) -> evictIfUnacknowledged(value, failure))
                  .thenCompose(
                      written -> {
                        if (!written) {
                          return putIfAbsentInStore(cacheState, typedKey, value);
                        }
                        node.onNotice(new Notice.Evicted(typedKey.key()));
                        return CompletableFuture.completedFuture(absent(null));
                      });
            },
            node.env::execute);
  }

  /** The write may still run, and then after an eviction that it should not outlive. */
  private void evictIfUnacknowledged(EncodedValue value, @Nullable Throwable failure) {
    if (failure != null) {
      node.replay.add(
          new Notice.Evicted(value.typedKey().key()), node.env.nanos() + mayRunFor(value));
    }
  }

  /** How long after it was sent a put can still take effect, in nanoseconds. */
  private long mayRunFor(EncodedValue value) {
    byte[] bytes = value.bytes();
    return node.store.timeout().toNanos()
        + (bytes == null ? 0 : bytes.length * Store.SLOWEST_NANOS_A_BYTE);
  }

  /** The store may hold a value that this node cannot see, so no eviction is queued for it. */
  private Answer putIfAbsentOnNode(
      CacheState cacheState,
      TypedKey typedKey,
      @Nullable EncodedValue value,
      StoreException failure) {
    Notice eviction = new Notice.Evicted(typedKey.key());
    if (!cacheState.filter().equals(KeyFilter.NONE) && !node.replay.covers(typedKey)) {
      // The filter must learn that the key exists, and only a replayed eviction tells it.
      node.replay.add(eviction, node.env.nanos());
    }
    CachedValue mine = null;
    try {
      mine = value == null ? null : value.decoded(node.env.nanos());
    } catch (UnstorableException reason) {
      cacheState.report(reason);
    }
    CachedValue present;
    synchronized (this) {
      present =
          ifFresh(
              cacheState,
              cacheState.local().findOffline(typedKey, node.store.heardAt(typedKey.key())));
      if (present == null && mine != null) {
        node.onNotice(eviction); // Loads that began earlier must not replace the value.
        long now = node.env.nanos();
        cacheState.local().hold(mine.asOf(now), now, 0);
      }
    }
    return present == null
        ? absent(failure)
        : new Answer(present.payload().value(), Answer.Source.FALLBACK, 0, failure);
  }

  private @Nullable CachedValue ifFresh(CacheState cacheState, @Nullable CachedValue copy) {
    return copy != null && copy.lifespan().at(node.env.nanos(), cacheState.policy(), 1).isFresh()
        ? copy
        : null;
  }

  /** Encodes now, for a write that is sent later and perhaps from an I/O thread. */
  Supplier<CompletableFuture<WriteResult>> prepare(
      CacheState cacheState,
      TypedKey typedKey,
      Loaded.Value value,
      @Nullable CacheTransaction transaction) {
    EncodedValue encoded = encode(cacheState, typedKey, value);
    if (encoded == null) {
      return () -> evict(cacheState, typedKey.key());
    }
    return () ->
        applyLocally(
            new Notice.Evicted(typedKey.key()),
            write(cacheState, encoded, null, transaction),
            mayRunFor(encoded));
  }

  /** Sends writes a burst at a time, so that the last does not time out behind the others. */
  <T> CompletableFuture<WriteResult> inBursts(
      List<T> items, Function<T, CompletableFuture<WriteResult>> write) {
    List<T> writes = List.copyOf(items); // Later bursts are sent after the caller has gone on.
    CompletableFuture<WriteResult> result = CompletableFuture.completedFuture(WriteResult.NOTHING);
    for (int from = 0; from < writes.size(); from += MOST_AT_ONCE) {
      List<T> burst = writes.subList(from, Math.min(writes.size(), from + MOST_AT_ONCE));
      result =
          result.thenCompose(
              before ->
                  WriteResult.all(Futures.together(node.store, burst, write))
                      .thenApply(before::and));
    }
    return result;
  }

  /** Null if the value may not be stored. */
  private @Nullable EncodedValue encode(
      CacheState cacheState, TypedKey typedKey, Loaded.Value given) {
    Object value = given.value();
    if (!cacheState.isEnabled()
        || (value == null && !cacheState.policy().cacheNulls())
        || cacheState.rejection(value) != null) {
      return null;
    }
    try {
      return EncodedValue.of(typedKey, given, cacheState.policy(), node.env);
    } catch (UnstorableException reason) {
      cacheState.report(reason);
      if (cacheState.isStrict()) {
        throw reason;
      }
      return null;
    }
  }

  private CompletableFuture<Boolean> write(
      CacheState cacheState,
      EncodedValue value,
      byte @Nullable [] version,
      @Nullable CacheTransaction transaction) {
    TypedKey typedKey = value.typedKey();
    Key key = typedKey.key();
    Duration lifetime = cacheState.lifetime(cacheState.policy(), value);
    Duration tagLife = ClearTags.bounded(lifetime).plus(cacheState.policy().lease());
    CompletableFuture<Boolean> filterTold = cacheState.filter().learn(key);
    return order
        .write(
            key,
            typedKey.tags(),
            tokensOf(typedKey, tagLife, transaction),
            tokens -> {
              StoredValue stored = value.stored(0, tokens);
              Duration life = tokens.isEmpty() ? lifetime : ClearTags.bounded(lifetime);
              return node.entries.put(key, stored, cacheState.unlessIdle(life, stored), version);
            })
        .thenCombine(
            filterTold,
            (bytes, learnt) -> {
              bytes.ifPresent(cacheState.events()::stored);
              bytes.ifPresent(size -> cacheState.events().wrote(key, value.ttlMillis()));
              return bytes.isPresent();
            });
  }

  /**
   * The tokens of a put's tags and of its cache's. A transaction's value may be as old as itself,
   * so after an eviction of one of its tags it gets a token that voids it.
   */
  private CompletableFuture<Map<String, Long>> tokensOf(
      TypedKey typedKey, Duration keep, @Nullable CacheTransaction transaction) {
    CompletableFuture<Map<String, Long>> tokens =
        node.clearTags.tagsOf(typedKey).thenCompose(tags -> node.touchTags(tags, keep));
    if (transaction == null || typedKey.tags().isEmpty()) {
      return tokens;
    }
    List<String> tags = typedKey.tags().stream().filter(tag -> !TagMark.is(tag)).toList();
    return tokens.thenCompose(
        read ->
            node.tagsNotEvictedSince(transaction.beganAt(), tags)
                .thenApply(current -> current ? read : Map.of(tags.get(0), VOID_TOKEN)));
  }

  private CompletableFuture<WriteResult> send(Notice eviction) {
    return applyLocally(eviction, sendToStore(node, eviction), 0);
  }

  /** Sends an eviction to the store and to its cache's filter, and answers whether it found any. */
  public static CompletableFuture<Boolean> sendToStore(NodeState node, Notice eviction) {
    if (eviction instanceof Notice.Evicted evicted) {
      Key key = evicted.key();
      return node.filterOf(key.cache())
          .learn(SecretNames.unmark(key))
          .thenCombine(SecretNames.evict(node.store, key), (learnt, existed) -> existed);
    }
    if (eviction instanceof Notice.Cleared cleared) {
      return node.filterOf(cleared.cache())
          .forget()
          .thenCombine(
              node.clearTags.isInstant(cleared.cache())
                  ? node.store.clearInstantly(cleared.cache())
                  : node.store.clear(cleared.cache()),
              (forgot, existed) -> existed);
    }
    CompletableFuture<Void> sent =
        eviction.equals(Notice.ALL_TAGS_EVICTED)
            ? node.store.evictAllTags()
            : node.store.evictTag(((Notice.TagEvicted) eviction).tag());
    return sent.thenApply(done -> true);
  }

  /**
   * Queues a failed write for replay as an eviction, and then drops local copies. In the other
   * order, a read between the two could fetch the old value and keep it.
   *
   * @param mayRunForNanos how long after its failure the command can still write
   */
  CompletableFuture<WriteResult> applyLocally(
      Notice eviction, CompletableFuture<Boolean> reply, long mayRunForNanos) {
    return reply.handle(
        (applied, failure) -> {
          if (failure != null) {
            node.replay.add(eviction, node.env.nanos() + mayRunForNanos);
          }
          node.onNotice(eviction);
          return failure == null
              ? new WriteResult(applied, null)
              : new WriteResult(false, StoreException.from(failure));
        });
  }

  private static Answer absent(@Nullable StoreException failure) {
    return new Answer(null, Answer.Source.NONE, 0, failure);
  }
}
