package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Copy;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.engine.load.EncodedValue;
import io.github.stampede.internal.engine.read.FetchedEntry;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Puts and evictions that apply at once. Their futures never fail, and may complete on an I/O
 * thread.
 */
public final class Writes {
  private static final int MOST_AT_ONCE = 1000;

  private final Node node;

  Writes(Node node) {
    this.node = node;
  }

  public CompletableFuture<Written> evict(Region region, Key key) {
    region.events().evicted();
    return send(new Notice.Evicted(key));
  }

  /** Evicts many keys, with a round trip for each thousand. */
  public CompletableFuture<Written> evictAll(Region region, List<Key> keys) {
    return inBursts(
        keys.stream()
            .<Supplier<CompletableFuture<Written>>>map(key -> () -> evict(region, key))
            .toList());
  }

  /** Clears a cache, or one {@linkplain TenantScope tenant's} part of it. */
  public CompletableFuture<Written> clear(String scopedCache) {
    return send(new Notice.Cleared(scopedCache));
  }

  public CompletableFuture<Written> evictTag(String tag) {
    return send(new Notice.TagEvicted(tag));
  }

  /** Writes a value, encoding it on this thread. One that may not be stored evicts the old one. */
  public CompletableFuture<Written> put(Region region, Subject subject, Loaded.Value value) {
    return prepare(region, subject, value).get();
  }

  /**
   * Writes a value unless the subject has a fresh one, which is then the answer. The test and the
   * write are one step for the whole fleet, or for this node while the store cannot be used.
   */
  public CompletableFuture<Answer> putIfAbsent(Region region, Subject subject, Loaded.Value value) {
    if (!region.isEnabled()) {
      return evict(region, subject.key()).thenApply(written -> absent(written.storeFailure()));
    }
    EncodedValue encoded = encode(region, subject, value);
    return putIfAbsentInStore(region, subject, encoded)
        .exceptionallyComposeAsync(
            failure ->
                CompletableFuture.completedFuture(
                    putIfAbsentOnNode(region, subject, encoded, StoreException.from(failure))),
            node.env::execute);
  }

  private CompletableFuture<Answer> putIfAbsentInStore(
      Region region, Subject subject, @Nullable EncodedValue value) {
    return node.fetcher
        .fetch(subject)
        .thenComposeAsync(
            entry -> {
              FetchedEntry.Found found = entry.find();
              Copy present = ifFresh(region, found.value());
              if (present != null) {
                return CompletableFuture.completedFuture(
                    new Answer(present.payload().value(), Answer.Source.STORE, 0, null));
              }
              if (value == null) {
                return evict(region, subject.key())
                    .thenApply(written -> absent(written.storeFailure()));
              }
              return write(region, value, found.version().stamp())
                  .thenCompose(
                      written -> {
                        if (!written) {
                          return putIfAbsentInStore(region, subject, value);
                        }
                        node.onNotice(new Notice.Evicted(subject.key()));
                        return CompletableFuture.completedFuture(absent(null));
                      });
            },
            node.env::execute);
  }

  /** The store may hold a value that this node cannot see, so no eviction is queued for it. */
  private Answer putIfAbsentOnNode(
      Region region, Subject subject, @Nullable EncodedValue value, StoreException failure) {
    Notice eviction = new Notice.Evicted(subject.key());
    if (!region.filter().equals(KeyFilter.NONE)) {
      // The filter must learn that the key exists, and only a replayed eviction tells it.
      node.backlog.add(eviction, node.env.nanos() + node.store.timeout().toNanos());
    }
    Copy mine = null;
    try {
      mine = value == null ? null : value.decoded(node.env.nanos());
    } catch (UnstorableException reason) {
      region.report(reason);
    }
    Copy present;
    synchronized (this) {
      present = ifFresh(region, region.local().findOffline(subject, node.store.heardAt()));
      if (present == null && mine != null) {
        node.onNotice(eviction); // Loads that began earlier must not replace the value.
        long now = node.env.nanos();
        region.local().hold(mine.asOf(now), now, 0);
      }
    }
    return present == null
        ? absent(failure)
        : new Answer(present.payload().value(), Answer.Source.FALLBACK, 0, failure);
  }

  private @Nullable Copy ifFresh(Region region, @Nullable Copy copy) {
    return copy != null && copy.lifespan().at(node.env.nanos(), region.policy(), 1).isFresh()
        ? copy
        : null;
  }

  /** Encodes now, for a write that is sent later and perhaps from an I/O thread. */
  Supplier<CompletableFuture<Written>> prepare(Region region, Subject subject, Loaded.Value value) {
    EncodedValue encoded = encode(region, subject, value);
    if (encoded == null) {
      return () -> evict(region, subject.key());
    }
    return () ->
        applyLocally(
            new Notice.Evicted(subject.key()),
            write(region, encoded, null),
            node.store.timeout().toNanos());
  }

  /** Sends writes a burst at a time, so that the last does not time out behind the others. */
  CompletableFuture<Written> inBursts(List<Supplier<CompletableFuture<Written>>> writes) {
    CompletableFuture<Written> result = CompletableFuture.completedFuture(Written.NOTHING);
    for (int from = 0; from < writes.size(); from += MOST_AT_ONCE) {
      List<Supplier<CompletableFuture<Written>>> burst =
          writes.subList(from, Math.min(writes.size(), from + MOST_AT_ONCE));
      result =
          result.thenCompose(
              before ->
                  Written.all(Futures.together(node.store, burst, Supplier::get))
                      .thenApply(before::and));
    }
    return result;
  }

  /** Null if the value may not be stored. */
  private @Nullable EncodedValue encode(Region region, Subject subject, Loaded.Value given) {
    Object value = given.value();
    if (!region.isEnabled()
        || (value == null && !region.policy().cacheNulls())
        || region.rejection(value) != null) {
      return null;
    }
    try {
      return EncodedValue.of(subject, given, region.policy(), node.env);
    } catch (UnstorableException reason) {
      region.report(reason);
      if (region.isStrict()) {
        throw reason;
      }
      return null;
    }
  }

  private CompletableFuture<Boolean> write(
      Region region, EncodedValue value, byte @Nullable [] version) {
    Key key = value.subject().key();
    Duration lifetime = region.lifetime(region.policy(), value.ttlMillis());
    return region
        .filter()
        .learn(key)
        .thenCombine(
            node.entries.put(key, value.stored(0, Map.of()), lifetime, version),
            (learnt, bytes) -> {
              bytes.ifPresent(region.events()::stored);
              return bytes.isPresent();
            });
  }

  private CompletableFuture<Written> send(Notice eviction) {
    return applyLocally(eviction, sendToStore(node, eviction), 0);
  }

  /** Sends an eviction to the store and to its cache's filter, and answers whether it found any. */
  static CompletableFuture<Boolean> sendToStore(Node node, Notice eviction) {
    if (eviction instanceof Notice.Evicted evicted) {
      Key key = evicted.key();
      return node.filterOf(key.cache())
          .learn(key)
          .thenCombine(node.store.evict(key), (learnt, existed) -> existed);
    }
    if (eviction instanceof Notice.Cleared cleared) {
      return node.filterOf(cleared.cache())
          .forget()
          .thenCombine(node.store.clear(cleared.cache()), (forgot, existed) -> existed);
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
  private CompletableFuture<Written> applyLocally(
      Notice eviction, CompletableFuture<Boolean> reply, long mayRunForNanos) {
    return reply.handle(
        (applied, failure) -> {
          if (failure != null) {
            node.backlog.add(eviction, node.env.nanos() + mayRunForNanos);
          }
          node.onNotice(eviction);
          return failure == null
              ? new Written(applied, null)
              : new Written(false, StoreException.from(failure));
        });
  }

  private static Answer absent(@Nullable StoreException failure) {
    return new Answer(null, Answer.Source.NONE, 0, failure);
  }
}
