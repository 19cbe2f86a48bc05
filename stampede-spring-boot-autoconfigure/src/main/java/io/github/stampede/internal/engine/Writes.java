package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Copy;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.StoredRecord;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.Write;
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
   * write are one step for the whole fleet.
   */
  public CompletableFuture<Answer> putIfAbsent(Region region, Subject subject, Loaded.Value value) {
    Write write = encode(region, subject, value);
    CompletableFuture<Answer> answer =
        region.isEnabled()
            ? putIfAbsent(region, subject, write)
            : absent(evict(region, subject.key()));
    return answer.exceptionallyCompose(failure -> absent(evict(region, subject.key())));
  }

  private CompletableFuture<Answer> putIfAbsent(
      Region region, Subject subject, @Nullable Write write) {
    return node.fetches
        .fetch(subject)
        .thenComposeAsync(
            snapshot -> {
              Snapshot.Found found = snapshot.find();
              Copy copy = found.copy();
              if (copy != null && copy.lifespan().staleFor(node.env.nanos(), region.policy()) < 0) {
                return CompletableFuture.completedFuture(
                    new Answer(copy.payload().value(), Answer.Source.STORE, 0, null));
              }
              if (write == null) {
                return absent(evict(region, subject.key()));
              }
              return write(region, subject.key(), write, found.seen().stamp())
                  .thenCompose(
                      written ->
                          written.applied() || written.storeFailure() != null
                              ? absent(CompletableFuture.completedFuture(written))
                              : putIfAbsent(region, subject, write));
            },
            node.env::execute);
  }

  /** Encodes now, for a write that is sent later and perhaps from an I/O thread. */
  Supplier<CompletableFuture<Written>> prepare(Region region, Subject subject, Loaded.Value value) {
    Write write = encode(region, subject, value);
    return () ->
        write == null ? evict(region, subject.key()) : write(region, subject.key(), write, null);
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

  private @Nullable Write encode(Region region, Subject subject, Loaded.Value given) {
    Object value = given.value();
    Policy policy = region.policy();
    if (!region.isEnabled()
        || (value == null && !policy.cacheNulls())
        || region.rejection(value) != null) {
      return null;
    }
    try {
      byte[] payload = value == null ? null : subject.codec().encode(value).bytes();
      long ttl = policy.jitteredTtlMillis(value, given.ttl(), node.env.draw());
      return new Write(
          StoredRecord.draft(ttl, 0, subject.codec().shape(), Map.of(), payload),
          policy.lifetime(ttl),
          List.of());
    } catch (UnstorableException reason) {
      region.report(reason);
      if (region.isStrict()) {
        throw reason;
      }
      return null;
    }
  }

  private CompletableFuture<Written> write(
      Region region, Key key, Write write, byte @Nullable [] seen) {
    CompletableFuture<Boolean> reply =
        region
            .filter()
            .learn(key)
            .thenCombine(
                node.store.put(key, write, seen),
                (learnt, written) -> {
                  if (written) {
                    region.events().stored(write.draft().length);
                  }
                  return written;
                });
    // From the failure, as the put may have waited for a connection before it was sent.
    return settle(new Notice.Evicted(key), reply, node.store.timeout().toNanos());
  }

  private CompletableFuture<Written> send(Notice eviction) {
    return settle(eviction, node.backlog.send(eviction), 0);
  }

  /**
   * Makes the write hold here. The debt is noted before the copies are dropped: the other way
   * round, a read between the two could fetch the old value and keep it.
   */
  private CompletableFuture<Written> settle(
      Notice eviction, CompletableFuture<Boolean> reply, long mayRunForNanos) {
    return reply.handle(
        (applied, failure) -> {
          if (failure != null) {
            node.backlog.add(eviction, node.env.nanos() + mayRunForNanos);
          }
          node.hear(eviction);
          return failure == null
              ? new Written(applied, null)
              : new Written(false, StoreException.from(failure));
        });
  }

  private static CompletableFuture<Answer> absent(CompletableFuture<Written> write) {
    return write.thenApply(
        written -> new Answer(null, Answer.Source.NONE, 0, written.storeFailure()));
  }
}
