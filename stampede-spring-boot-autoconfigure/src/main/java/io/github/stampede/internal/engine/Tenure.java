package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.store.Advice;
import io.github.stampede.internal.store.Grant;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.Write;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one load's lease, fence and tags alive while it runs, and notices when the load is doomed
 * or stuck. Without a grant, during an outage, only the watch for a stuck load is left.
 */
final class Tenure {
  /** A load that never ends loses its fence after this many load timeouts. */
  static final int TIMEOUTS_UNTIL_LOST = 10;

  /** A tag must expire, or unused ones would pile up. Entries that never do reload this often. */
  private static final Duration LONGEST_TAG_LIFE = Duration.ofDays(30);

  private enum Phase {
    /** Holds the lease and the fence. */
    HOLDING,
    /** Holds the fence alone: the load is stuck, or waits for a commit. */
    FENCED,
    /** Can no longer write. */
    DOOMED,
    ENDED
  }

  private final Node node;
  private final Request request;
  private final Plan plan;
  private final Policy policy;
  private final Key key;

  private volatile Phase phase = Phase.HOLDING;
  private volatile @Nullable Grant grant;
  private volatile Map<String, Long> tags = Map.of();
  private volatile long startedAt;
  private volatile long dataAsOf;
  private Environment.Timer renewal = Environment.Timer.NONE;
  private Environment.Timer deadline = Environment.Timer.NONE;

  Tenure(Node node, Request request, Plan plan) {
    this.node = node;
    this.request = request;
    this.plan = plan;
    this.policy = request.policy();
    this.key = plan.subject().key();
    this.startedAt = node.env.nanos();
    this.dataAsOf = startedAt;
  }

  /** Takes up a grant, and reads the tags' tokens, which must be done before the load. */
  CompletableFuture<Void> open(Grant granted) {
    grant = granted;
    node.tenures.add(this);
    renewLater();
    return touchTags(policy.lease()).thenAccept(tokens -> tags = tokens);
  }

  void loading(long now, long asOf) {
    startedAt = now;
    dataAsOf = asOf;
    node.tenures.add(this);
    plan.flight().loading(asOf, this::check);
    setDeadline(policy.loadTimeout(), this::stuck);
    if (phase == Phase.DOOMED) {
      plan.flight().close();
    } else if (grant != null && !plan.flight().isOpen()) {
      check();
    }
  }

  /** The origin has returned, but its value is uncommitted. Waiters allow the commit one lease. */
  void awaitCommit() {
    move(Phase.HOLDING, Phase.FENCED);
    setDeadline(policy.lease(), () -> plan.flight().end(new Outcome.Retry(Wake.LAPSED)));
  }

  /** Renews, and answers whether the load could still write at some time after this call. */
  CompletableFuture<Boolean> confirm() {
    Grant held = grant;
    Phase now = phase;
    if (now == Phase.DOOMED || now == Phase.ENDED) {
      return CompletableFuture.completedFuture(false);
    }
    if (held == null || node.backlog.covers(plan.subject())) {
      return CompletableFuture.completedFuture(held == null && heardOfNoEviction());
    }
    return node.store
        .renew(key, now == Phase.HOLDING ? held : held.fenceOnly(), policy.lease())
        .thenCombine(tagsUnchanged(policy.lease()), Boolean::logicalAnd);
  }

  /** Writes the value, and answers with its time unless the fence or a tag refused it. */
  CompletableFuture<OptionalLong> fill(Write write) {
    Grant held = Objects.requireNonNull(grant);
    if (end() == Phase.DOOMED) {
      return CompletableFuture.completedFuture(OptionalLong.empty());
    }
    Duration keep =
        write.lifetime().isZero() ? LONGEST_TAG_LIFE : write.lifetime().plus(policy.lease());
    return node.store
        .fill(key, held, write)
        .thenCombine(
            tagsUnchanged(keep),
            (writtenAt, unchanged) -> unchanged ? writtenAt : OptionalLong.empty());
  }

  /** Ends without writing, and answers whether the load could have written. */
  CompletableFuture<Boolean> release(Release release) {
    Grant held = grant;
    Phase was = end();
    if (was == Phase.DOOMED || was == Phase.ENDED) {
      return CompletableFuture.completedFuture(false);
    }
    if (held == null) {
      return CompletableFuture.completedFuture(heardOfNoEviction());
    }
    CompletableFuture<Boolean> fenced = node.store.release(key, held, release);
    return release.advice() == Advice.EACH_NODE
        ? fenced.thenCombine(tagsUnchanged(policy.lease()), Boolean::logicalAnd)
        : fenced;
  }

  /** For shutdown: frees the lease for other nodes. The load's result will not be written. */
  CompletableFuture<Boolean> abandon() {
    Grant held = grant;
    return doom() && held != null
        ? node.store.release(key, held, new Release(Advice.LEASE))
        : CompletableFuture.completedFuture(false);
  }

  boolean isOffline() {
    return grant == null;
  }

  boolean heardOfNoEviction() {
    return node.invalidations.noneSince(dataAsOf, key, plan.subject().tags());
  }

  /** The load's result reflects every write before this time. */
  long dataAsOf() {
    return dataAsOf;
  }

  Map<String, Long> tags() {
    return tags;
  }

  int failures() {
    Grant held = grant;
    return held == null ? 0 : held.failures();
  }

  Engine.RunningLoad describe(long now) {
    return new Engine.RunningLoad(
        key, plan.cause(), Duration.ofNanos(now - startedAt), plan.flight().waiters());
  }

  /** Stops the timers, and returns the phase that the load was in. */
  Phase end() {
    Phase was;
    synchronized (this) {
      was = phase;
      phase = Phase.ENDED;
      renewal.cancel();
      deadline.cancel();
    }
    node.tenures.remove(this);
    plan.flight().settling();
    return was;
  }

  private synchronized void renewLater() {
    if (phase == Phase.HOLDING || phase == Phase.FENCED) {
      renewal =
          node.env.schedule(
              policy.lease().toNanos() / 3,
              () -> {
                if ((node.env.nanos() - startedAt) / TIMEOUTS_UNTIL_LOST
                    > policy.loadTimeout().toNanos()) {
                  abandon();
                } else {
                  renewLater();
                  check();
                }
              });
    }
  }

  /** A failed check changes nothing: the fill has the last word. */
  private void check() {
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

  private boolean doom() {
    if (!move(Phase.HOLDING, Phase.DOOMED) && !move(Phase.FENCED, Phase.DOOMED)) {
      return false;
    }
    node.tenures.remove(this);
    plan.flight().close();
    return true;
  }

  /** Lets one waiter start another load. This one keeps its fence, and may still be the first. */
  private void stuck() {
    Grant held = grant;
    if (move(Phase.HOLDING, Phase.FENCED) && held != null) {
      node.store.release(key, held, new Release(Advice.LEASE));
    }
    if (held == null) {
      node.tenures.remove(this);
    }
    request.region().reportStuck(policy.loadTimeout(), node.env.nanos());
    plan.flight().end(new Outcome.Retry(Wake.LAPSED));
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
    return before.isEmpty()
        ? CompletableFuture.completedFuture(true)
        : touchTags(keep).thenApply(before::equals);
  }

  private CompletableFuture<Map<String, Long>> touchTags(Duration keep) {
    Map<String, CompletableFuture<Long>> tokens = new LinkedHashMap<>();
    plan.subject().tags().forEach(tag -> tokens.put(tag, node.store.touchTag(tag, keep)));
    return Futures.values(tokens);
  }
}
