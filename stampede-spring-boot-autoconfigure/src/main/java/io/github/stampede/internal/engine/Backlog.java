package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Evictions that the store did not acknowledge. They are sent again until it does, and meanwhile
 * this node does not read what they cover. Each is named by the notice that it will publish.
 */
final class Backlog {
  private static final Logger log = LoggerFactory.getLogger(Backlog.class);
  private static final int MOST = 10_000;
  private static final int MOST_AT_ONCE = 500;
  private static final long PAUSE = Duration.ofMillis(50).toNanos();

  /** Compared by identity: a replay settles only the debt that it was sent for. */
  private static final class Debt {
    final long notBefore;

    Debt(long notBefore) {
      this.notBefore = notBefore;
    }
  }

  private final Store store;
  private final Environment env;
  private final Map<String, Region> regions;
  private final Map<Notice, Debt> debts = new ConcurrentHashMap<>();
  private final AtomicBoolean replaying = new AtomicBoolean();

  Backlog(Store store, Environment env, Map<String, Region> regions) {
    this.store = store;
    this.env = env;
    this.regions = regions;
  }

  /** Narrow debts are checked first, because they are folded into broad ones and not back. */
  boolean covers(Subject subject) {
    return !debts.isEmpty()
        && (debts.containsKey(new Notice.Evicted(subject.key()))
            || subject.tags().stream().anyMatch(this::coversTag)
            || debts.containsKey(new Notice.Cleared(subject.key().cache())));
  }

  boolean coversTag(String tag) {
    return !debts.isEmpty() && debts.containsKey(new Notice.TagEvicted(tag));
  }

  int size() {
    return debts.size();
  }

  /** Sends an eviction to the store and to its cache's filter, and answers whether it found any. */
  CompletableFuture<Boolean> send(Notice eviction) {
    if (eviction instanceof Notice.Evicted evicted) {
      Key key = evicted.key();
      return filterOf(key.cache())
          .learn(key)
          .thenCombine(store.evict(key), (learnt, existed) -> existed);
    }
    if (eviction instanceof Notice.Cleared cleared) {
      return filterOf(cleared.cache())
          .forget()
          .thenCombine(store.clear(cleared.cache()), (forgot, existed) -> existed);
    }
    return store.evictTag(((Notice.TagEvicted) eviction).tag()).thenApply(done -> true);
  }

  /**
   * Remembers an eviction.
   *
   * @param notBefore when a put that is still on its way can no longer write
   */
  synchronized void add(Notice eviction, long notBefore) {
    Notice owed =
        eviction instanceof Notice.Evicted evicted
                && debts.containsKey(new Notice.Cleared(evicted.key().cache()))
            ? new Notice.Cleared(evicted.key().cache())
            : eviction;
    owe(owed, notBefore);
    if (debts.size() > MOST + regions.size()) {
      foldIntoClears();
    }
    if (replaying.compareAndSet(false, true)) {
      env.schedule(PAUSE, this::replayUntilEmpty);
    }
  }

  /** Sends what is due, and answers whether any of it was acknowledged. */
  CompletableFuture<Boolean> replay() {
    long now = env.nanos();
    List<Map.Entry<Notice, Debt>> due =
        debts.entrySet().stream()
            .filter(debt -> now - debt.getValue().notBefore >= 0)
            .filter(
                debt ->
                    !(debt.getKey() instanceof Notice.Evicted evicted
                        && store.isDown(evicted.key())))
            .limit(MOST_AT_ONCE)
            .map(debt -> Map.entry(debt.getKey(), debt.getValue()))
            .toList();
    List<CompletableFuture<Boolean>> sent =
        Futures.together(
            store,
            due,
            debt ->
                send(debt.getKey())
                    .handle(
                        (existed, failure) ->
                            failure == null && debts.remove(debt.getKey(), debt.getValue())));
    return Futures.all(sent).thenApply(done -> sent.stream().anyMatch(CompletableFuture::join));
  }

  private void replayUntilEmpty() {
    replay()
        .thenAccept(
            progressed -> {
              replaying.set(false);
              if (!debts.isEmpty() && replaying.compareAndSet(false, true)) {
                env.schedule(progressed ? 0 : PAUSE, this::replayUntilEmpty);
              }
            });
  }

  private void owe(Notice eviction, long notBefore) {
    debts.merge(
        eviction,
        new Debt(notBefore),
        (old, added) -> new Debt(old.notBefore - notBefore > 0 ? old.notBefore : notBefore));
  }

  /**
   * Keys become a clear of their cache. Tags, if they alone are too many, a clear of every cache.
   */
  private void foldIntoClears() {
    log.warn(
        "More than {} evictions could not be sent to Redis. Their caches will be cleared instead.",
        MOST);
    debts.forEach(
        (eviction, debt) -> {
          if (eviction instanceof Notice.Evicted evicted) {
            owe(new Notice.Cleared(evicted.key().cache()), debt.notBefore);
            debts.remove(eviction);
          }
        });
    if (debts.size() > MOST) {
      regions.keySet().forEach(cache -> owe(new Notice.Cleared(cache), env.nanos()));
      debts.keySet().removeIf(Notice.TagEvicted.class::isInstance);
    }
  }

  private KeyFilter filterOf(String cache) {
    Region region = regions.get(TenantScope.nameOf(cache));
    return region == null ? KeyFilter.NONE : region.filter();
  }
}
