package io.github.stampede.internal.engine.write;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Evictions that the store did not acknowledge. They are sent again until it does, and meanwhile
 * this node does not read what they cover. Each is named by the notice that it will publish.
 */
public final class EvictionReplay {
  private static final Logger log = LoggerFactory.getLogger(EvictionReplay.class);
  private static final int MOST = 10_000;
  private static final int MOST_AT_ONCE = 500;
  private static final long PAUSE = Duration.ofMillis(50).toNanos();

  /**
   * Compared by identity: a replay removes only the one that it was sent for, and not a later one.
   */
  private static final class PendingEviction {
    final long notBefore;

    PendingEviction(long notBefore) {
      this.notBefore = notBefore;
    }
  }

  private final Store store;
  private final EngineEnvironment env;
  private final Function<Notice, CompletableFuture<Boolean>> sender;
  private final Map<Notice, PendingEviction> pending = new ConcurrentHashMap<>();
  private final AtomicBoolean replaying = new AtomicBoolean();
  private int widenAt = MOST;

  public EvictionReplay(
      Store store, EngineEnvironment env, Function<Notice, CompletableFuture<Boolean>> sender) {
    this.store = store;
    this.env = env;
    this.sender = sender;
  }

  /** Keys are checked before their cache, since a key may become a clear between the two checks. */
  public boolean covers(TypedKey typedKey) {
    return !pending.isEmpty()
        && (pending.containsKey(new Notice.Evicted(typedKey.key()))
            || typedKey.tags().stream().anyMatch(this::coversTag)
            || pending.containsKey(new Notice.Cleared(typedKey.key().cache())));
  }

  public boolean coversTag(String tag) {
    return !pending.isEmpty()
        && (pending.containsKey(new Notice.TagEvicted(tag))
            || pending.containsKey(Notice.ALL_TAGS_EVICTED));
  }

  public int size() {
    return pending.size();
  }

  /**
   * Remembers an eviction.
   *
   * @param notBefore when a put that is still on its way can no longer write
   */
  public synchronized void add(Notice eviction, long notBefore) {
    queue(pending.containsKey(wider(eviction)) ? wider(eviction) : eviction, notBefore);
    if (pending.size() > widenAt) {
      widen();
      // Clears cannot be widened, and there is one for each cache and tenant.
      widenAt =
          MOST + (int) pending.keySet().stream().filter(Notice.Cleared.class::isInstance).count();
    }

    if (replaying.compareAndSet(false, true)) {
      env.schedule(PAUSE, this::replayUntilEmpty);
    }
  }

  /** Sends what is due, and answers whether any of it was acknowledged. */
  public CompletableFuture<Boolean> sendDue() {
    long now = env.nanos();
    List<Map.Entry<Notice, PendingEviction>> due =
        pending.entrySet().stream()
            .filter(queued -> now - queued.getValue().notBefore >= 0)
            .filter(
                queued ->
                    !(queued.getKey() instanceof Notice.Evicted evicted
                        && store.isDown(evicted.key())))
            .limit(MOST_AT_ONCE)
            .map(queued -> Map.entry(queued.getKey(), queued.getValue()))
            .toList();
    List<CompletableFuture<Boolean>> sent =
        Futures.together(
            store,
            due,
            queued ->
                sender
                    .apply(queued.getKey())
                    .handle(
                        (existed, failure) -> settle(queued.getKey(), queued.getValue(), failure)));
    return Futures.all(sent).thenApply(done -> sent.stream().anyMatch(CompletableFuture::join));
  }

  /** Answers whether the eviction is done with. */
  private boolean settle(Notice eviction, PendingEviction sent, @Nullable Throwable failure) {
    if (failure == null) {
      return pending.remove(eviction, sent);
    }
    Duration pause = StoreException.from(failure).retryAfter();
    if (!pause.isZero()) {
      pending.replace(eviction, sent, new PendingEviction(env.nanos() + pause.toNanos()));
    }
    return false;
  }

  private void replayUntilEmpty() {
    sendDue()
        .thenAccept(
            progressed -> {
              replaying.set(false);
              if (!pending.isEmpty() && replaying.compareAndSet(false, true)) {
                env.schedule(progressed ? 0 : PAUSE, this::replayUntilEmpty);
              }
            });
  }

  private void queue(Notice eviction, long notBefore) {
    pending.merge(
        eviction,
        new PendingEviction(notBefore),
        (old, added) ->
            new PendingEviction(old.notBefore - notBefore > 0 ? old.notBefore : notBefore));
  }

  /**
   * Keys become a clear of their cache. Tags, if they fill half the limit, become an eviction of
   * all tags.
   */
  private void widen() {
    log.warn(
        "More than {} evictions could not be sent to Redis. Their caches will be cleared instead, and if that is not enough, all tags evicted.",
        MOST);
    widenAll(Notice.Evicted.class);
    if (pending.keySet().stream().filter(Notice.TagEvicted.class::isInstance).count() > MOST / 2) {
      widenAll(Notice.TagEvicted.class);
    }
  }

  private void widenAll(Class<? extends Notice> kind) {
    pending.forEach(
        (eviction, queued) -> {
          if (kind.isInstance(eviction) && !wider(eviction).equals(eviction)) {
            queue(wider(eviction), queued.notBefore);
            pending.remove(eviction);
          }
        });
  }

  private static Notice wider(Notice eviction) {
    if (eviction instanceof Notice.Evicted evicted) {
      return new Notice.Cleared(evicted.key().cache());
    }
    return eviction instanceof Notice.TagEvicted ? Notice.ALL_TAGS_EVICTED : eviction;
  }
}
