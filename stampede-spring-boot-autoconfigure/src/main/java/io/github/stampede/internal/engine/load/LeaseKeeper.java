package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.ClearTags;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.LearntTags;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.flight.WakeReason;
import io.github.stampede.internal.store.ClearTag;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoredValue;
import io.github.stampede.internal.store.WaiterHint;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one load's lease, fence and tags alive while it runs, and notices when the load can no
 * longer write or is stuck. Without a grant, during an outage, only the watch for a stuck load is
 * left.
 */
public final class LeaseKeeper {
  /** A load that never ends loses its fence after this many load timeouts. */
  static final int TIMEOUTS_UNTIL_LOST = 10;

  /** Frees the lease for one of those who wait for it, with no backoff. */
  static final Release TO_NEXT_WAITER = new Release(WaiterHint.LEASE);

  /** A load that waits for a commit keeps its fence this long at most with one renewal. */
  private static final Duration LONGEST_RENEWAL = Duration.ofHours(1);

  private enum Phase {
    /** Holds the lease and the fence. */
    HOLDING,
    /** Holds the fence alone: the load is stuck, or waits for a commit. */
    FENCE_ONLY,
    /** The fence has gone. */
    CANNOT_WRITE,
    ENDED
  }

  private final NodeState node;
  private final Request request;
  private final LoadPlan plan;
  private final Policy policy;
  private final Key key;

  private volatile Phase phase = Phase.HOLDING;
  private volatile @Nullable LoadGrant grant;
  private volatile Map<String, Long> tags = Map.of();
  private volatile Set<String> tagNames;
  private volatile List<String> learntTags = List.of();

  /** The tokens, from before the load, of the tags that it is likely to learn. */
  private volatile CompletableFuture<Map<String, Long>> expected =
      CompletableFuture.completedFuture(Map.of());

  private volatile long startedAt;
  private volatile long dataAsOf;

  /** What was last asked for as the life of the lease and the fence. */
  private volatile Duration length;

  private volatile boolean awaitsCommit;

  /** While the fill is unanswered it may be in a queue, so renewals go on. */
  private volatile boolean filling;

  private volatile int fillBytes;
  private EngineEnvironment.Timer renewal = EngineEnvironment.Timer.NONE;
  private EngineEnvironment.Timer deadline = EngineEnvironment.Timer.NONE;

  LeaseKeeper(NodeState node, Request request, LoadPlan plan) {
    this.node = node;
    this.request = request;
    this.plan = plan;
    this.policy = request.policy();
    this.key = plan.typedKey().key();
    this.startedAt = node.env.nanos();
    this.dataAsOf = startedAt;
    this.length = policy.lease();
    this.tagNames = Set.copyOf(plan.typedKey().tags());
  }

  /**
   * Reads the tokens of the tags that the key had last, so that those need no check by the clock.
   */
  void expectTags() {
    List<String> hinted = node.fetcher.hints().of(key);
    if (!hinted.isEmpty()) {
      expected = node.touchTags(hinted, length).exceptionally(failure -> Map.of());
    }
  }

  /** Decides how long a lease to ask for now. */
  Duration length() {
    length = node.leaseLengths.of(policy, fillBytes);
    return length;
  }

  /** Takes up a grant, and reads the tags' tokens, which must be done before the load. */
  CompletableFuture<Void> open(LoadGrant granted) {
    grant = granted;
    node.leases.add(this);
    renewAfter(length);
    return node.clearTags
        .tagsOf(plan.typedKey())
        .thenCompose(names -> node.touchTags(names, length))
        .thenAcceptBoth(expected, (tokens, read) -> tags = tokens);
  }

  void loading(long now, long asOf) {
    startedAt = now;
    dataAsOf = asOf;
    node.leases.add(this);
    plan.flight().loading(asOf, this::abandonIfFenceIsGone);
    setDeadline(policy.loadTimeout(), this::stuck);
    if (phase == Phase.CANNOT_WRITE) {
      plan.flight().close();
    } else if (grant != null && !plan.flight().isOpen()) {
      abandonIfFenceIsGone();
    }
  }

  /**
   * Adds the tags that the load learnt, and answers whether none was evicted after its data was
   * read. The tokens come first: an eviction after them changes one, and an eviction before them
   * has left its time.
   */
  CompletableFuture<Boolean> learn(LearntTags learnt) {
    long fencedAt = dataAsOf;
    dataAsOf = Clock.earlier(learnt.earliest(), fencedAt);
    learntTags = learnt.tags();
    tagNames = learnt.with(plan.typedKey());
    node.fetcher.hints().note(key, learnt.tags());
    if (grant == null
        || phase == Phase.CANNOT_WRITE
        || (learnt.tags().isEmpty() && dataAsOf == fencedAt)) {
      return CompletableFuture.completedFuture(true);
    }
    Map<String, Long> early = expected.join();
    List<String> unexpected =
        learnt.tags().stream().filter(tag -> !early.containsKey(tag)).toList();
    return node.touchTags(unexpected, length)
        .thenCompose(
            late -> {
              Map<String, Long> all = new LinkedHashMap<>(tags);
              learnt.tags().forEach(tag -> all.put(tag, early.getOrDefault(tag, late.get(tag))));
              tags = all;
              return noneEvicted(
                  learnt, request.transaction() == null ? unexpected : learnt.tags(), fencedAt);
            });
  }

  /**
   * Checks the times of evictions.
   *
   * @param unfenced the tags whose tokens may be younger than {@code fencedAt}
   * @param fencedAt from when the fence and the reader's own tags have been watched
   */
  private CompletableFuture<Boolean> noneEvicted(
      LearntTags learnt, List<String> unfenced, long fencedAt) {
    CompletableFuture<Boolean> own =
        learnt.asOf() - fencedAt < 0
            ? node.notEvictedSince(learnt.asOf(), plan.typedKey().withTags(tagNames))
            : node.tagsNotEvictedSince(fencedAt, unfenced);
    return own.thenCombine(
        node.tagsNotEvictedSince(learnt.olderAsOf(), learnt.older()), Boolean::logicalAnd);
  }

  /**
   * The origin has returned, but its value is uncommitted. Others wait for the commit about as long
   * as loading would take them, and at least a thirtieth of the lease. Then the lease is freed, and
   * only the fence is kept.
   */
  void awaitCommit(long loadNanos) {
    move(Phase.HOLDING, Phase.FENCE_ONLY);
    awaitsCommit = true;
    long lease = policy.lease().toNanos();
    long wait = Math.min(lease, Math.max(loadNanos, lease / 30));
    setDeadline(
        Duration.ofNanos(wait),
        () -> {
          LoadGrant held = grant;
          if (held != null) {
            node.store.release(key, held, TO_NEXT_WAITER);
          }
          plan.flight().end(Outcome.Retry.SETTLED);
        });
  }

  /** Renews, and answers whether the load could still write at some time after this call. */
  CompletableFuture<Boolean> confirm() {
    return renew(length);
  }

  private CompletableFuture<Boolean> renew(Duration life) {
    LoadGrant held = grant;
    Phase now = phase;
    if (now == Phase.CANNOT_WRITE || now == Phase.ENDED) {
      return CompletableFuture.completedFuture(false);
    }
    if (held == null || node.replay.covers(plan.typedKey())) {
      return CompletableFuture.completedFuture(held == null && heardOfNoEviction());
    }
    return node.store
        .renew(key, now == Phase.HOLDING ? held : held.fenceOnly(), life)
        .thenCombine(tagsUnchanged(life), Boolean::logicalAnd);
  }

  /** Whether the store is sure that the fence is gone, and so that no earlier load can write. */
  CompletableFuture<Boolean> fenceIsGone() {
    LoadGrant held = grant;
    return held == null
        ? CompletableFuture.completedFuture(false)
        : node.store
            .renew(key, held.fenceOnly(), length)
            .handle((unchanged, failure) -> failure == null && !unchanged);
  }

  /** Writes the value. The answer is empty if the fence or a tag refused it. */
  CompletableFuture<Optional<EntryStore.Receipt>> fill(
      StoredValue value, Duration lifetime, List<byte[]> keptRecords) {
    LoadGrant held = Objects.requireNonNull(grant);
    filling = true;
    if (end() == Phase.CANNOT_WRITE) {
      filled();
      return CompletableFuture.completedFuture(Optional.empty());
    }
    try {
      return send(held, value, lifetime, keptRecords).whenComplete((receipt, failure) -> filled());
    } catch (RuntimeException | Error unsent) {
      filled();
      throw unsent;
    }
  }

  private CompletableFuture<Optional<EntryStore.Receipt>> send(
      LoadGrant held, StoredValue value, Duration lifetime, List<byte[]> keptRecords) {
    ByteBuffer payload = value.payload();
    fillBytes = payload == null ? 0 : payload.remaining();
    if (fillBytes * Store.SLOWEST_NANOS_A_BYTE > policy.lease().toNanos() / 2) {
      node.store.renew(key, held, length());
    }
    Duration tagLife =
        lifetime.isZero() ? ClearTags.LONGEST_TAG_LIFE : lifetime.plus(policy.lease());
    boolean hasClearTag = tags.keySet().stream().anyMatch(ClearTag::is);
    Duration life = hasClearTag ? ClearTags.bounded(lifetime) : lifetime;
    return node.entries
        .fill(key, held, value, request.cacheState().unlessIdle(life, value), keptRecords)
        .thenCombine(
            tagsUnchanged(tagLife), (receipt, unchanged) -> unchanged ? receipt : Optional.empty());
  }

  private synchronized void filled() {
    filling = false;
    renewal.cancel();
  }

  /**
   * Takes a record out of the entry, unless the key has been written or evicted since the grant.
   */
  CompletableFuture<Boolean> removeRecord(byte @Nullable [] id) {
    LoadGrant held = grant;
    return held == null || id == null
        ? CompletableFuture.completedFuture(false)
        : node.entries.removeRecord(key, held, id);
  }

  /** Ends without writing, and answers whether the load could have written. */
  CompletableFuture<Boolean> release(Release release) {
    LoadGrant held = grant;
    Phase was = end();
    if (was == Phase.CANNOT_WRITE || was == Phase.ENDED) {
      return CompletableFuture.completedFuture(false);
    }
    if (held == null) {
      return CompletableFuture.completedFuture(heardOfNoEviction());
    }
    CompletableFuture<Boolean> fenced = node.store.release(key, held, release);
    return release.advice() == WaiterHint.EACH_NODE
        ? fenced.thenCombine(tagsUnchanged(policy.lease()), Boolean::logicalAnd)
        : fenced;
  }

  /**
   * Frees the lease for other nodes, at shutdown or once the fence is lost. The load's result will
   * not be written.
   */
  public CompletableFuture<Boolean> abandon() {
    LoadGrant held = grant;
    if (!move(Phase.HOLDING, Phase.CANNOT_WRITE) && !move(Phase.FENCE_ONLY, Phase.CANNOT_WRITE)) {
      return CompletableFuture.completedFuture(false);
    }
    node.leases.remove(this);
    plan.flight().close();
    return held == null
        ? CompletableFuture.completedFuture(false)
        : node.store.release(key, held, TO_NEXT_WAITER);
  }

  boolean isOffline() {
    return grant == null;
  }

  boolean heardOfNoEviction() {
    return node.invalidations.noneSince(dataAsOf, key, tagNames);
  }

  /** The load's result reflects every write before this time. */
  long dataAsOf() {
    return dataAsOf;
  }

  Map<String, Long> tags() {
    return tags;
  }

  /** The reader's tags, and any that the load has learnt. */
  Set<String> tagNames() {
    return tagNames;
  }

  int failures() {
    LoadGrant held = grant;
    return held == null ? 0 : held.failures();
  }

  public Engine.RunningLoad describe(long now) {
    return new Engine.RunningLoad(
        key, plan.cause(), Duration.ofNanos(now - startedAt), plan.flight().waiters());
  }

  /** Stops the timers, and returns the phase that the load was in. */
  Phase end() {
    Phase was;
    synchronized (this) {
      was = phase;
      phase = Phase.ENDED;
      if (!filling) {
        renewal.cancel();
      }
      deadline.cancel();
    }
    node.leases.remove(this);
    plan.flight().settling();
    return was;
  }

  /** Renews when a third of that life has passed. */
  private synchronized void renewAfter(Duration life) {
    if (phase == Phase.HOLDING || phase == Phase.FENCE_ONLY || filling) {
      renewal.cancel();
      renewal = node.env.schedule(life.toNanos() / 3, this::renewalIsDue);
    }
  }

  private void renewalIsDue() {
    if (filling) {
      renewAfter(length());
      node.store.renew(key, Objects.requireNonNull(grant), length);
    } else if ((node.env.nanos() - startedAt) / TIMEOUTS_UNTIL_LOST
        > policy.loadTimeout().toNanos()) {
      abandon();
    } else {
      renewAfter(length());
      if (awaitsCommit) {
        keepUntilCommit();
      } else {
        renewExpectedTags(length);
        abandonIfFenceIsGone();
      }
    }
  }

  /**
   * A fence holds nobody up, so it can be long. Renewing all of a transaction's loads each second
   * would cost the square of their number.
   */
  private void keepUntilCommit() {
    Duration untilLost = policy.loadTimeout().multipliedBy(TIMEOUTS_UNTIL_LOST);
    Duration life =
        Collections.max(List.of(length, Collections.min(List.of(untilLost, LONGEST_RENEWAL))));
    renewExpectedTags(life);
    renew(life)
        .thenAccept(
            held -> {
              if (held) {
                renewAfter(life);
              } else {
                abandon();
              }
            });
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A token that lapses only refuses the fill.
  private void renewExpectedTags(Duration life) {
    node.touchTags(expected.getNow(Map.of()).keySet(), life);
  }

  /** If the store fails to answer, nothing changes, since the fill checks the fence again. */
  private void abandonIfFenceIsGone() {
    if (grant != null) {
      confirm()
          .thenAccept(
              held -> {
                if (!held) {
                  abandon();
                }
              });
    }
  }

  /** Lets one waiter start another load. This one keeps its fence, and may still be the first. */
  private void stuck() {
    LoadGrant held = grant;
    if (move(Phase.HOLDING, Phase.FENCE_ONLY) && held != null) {
      node.store.release(key, held, TO_NEXT_WAITER);
    }
    if (held == null) {
      node.leases.remove(this);
    }
    request.cacheState().reportStuck(policy.loadTimeout(), node.env.nanos());
    plan.flight().end(new Outcome.Retry(WakeReason.LAPSED));
  }

  private synchronized void setDeadline(Duration delay, Runnable action) {
    deadline.cancel();
    if (phase != Phase.ENDED) {
      deadline =
          node.env.schedule(
              delay.toNanos(),
              () -> {
                if (phase != Phase.ENDED) {
                  action.run();
                }
              });
    }
  }

  private synchronized boolean move(Phase from, Phase to) {
    if (phase != from) {
      return false;
    }
    phase = to;
    return true;
  }

  private CompletableFuture<Boolean> tagsUnchanged(Duration keep) {
    Map<String, Long> before = tags;
    // No flight is closed for a learnt tag, so an eviction that this node still owes counts here.
    boolean owed = learntTags.stream().anyMatch(node.replay::coversTag);
    return before.isEmpty()
        ? CompletableFuture.completedFuture(true)
        : node.touchTags(before.keySet(), keep).thenApply(now -> !owed && now.equals(before));
  }
}
