package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.store.PermitRequest;
import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Caps one cache's loads, on this node and across the fleet. Loads queue here, and only the first
 * in line asks the store, so that nodes take turns. While the store is down, each node keeps to the
 * fleet's cap by itself.
 */
public final class Permits {
  public static final String QUEUE_IS_FULL =
      "too many loads are queued for max-concurrent-loads or max-fleet-loads";

  private static final int LONGEST_QUEUE = 100_000;
  private static final long LONGEST_PAUSE = Duration.ofMillis(250).toNanos();

  /** Who goes first. */
  enum Urgency {
    MISS,
    WARMING,
    /** Runs only if there is room at once, as its caller has a value already. */
    REFRESH
  }

  /** How queueing ended. */
  public enum Verdict {
    ADMITTED,
    NO_ROOM_IN_TIME,
    QUEUE_FULL
  }

  /** A place in the queue, and then a permit. */
  public interface Ticket {
    /** For a load that is not counted. */
    Ticket FREE = new Ticket() {};

    default CompletableFuture<Verdict> verdict() {
      return CompletableFuture.completedFuture(Verdict.ADMITTED);
    }

    default boolean isCounted() {
      return false;
    }

    /** Leaves the queue, unless it has been admitted. */
    default void withdraw() {}

    /** Gives the permit back. */
    default void release() {}
  }

  private final String cache;
  private final Policy policy;
  private final Store store;
  private final EngineEnvironment env;
  private final int limit;
  private final Set<Place> misses = new LinkedHashSet<>();
  private final Set<Place> others = new LinkedHashSet<>();
  private int running;
  private @Nullable Place asking;

  public Permits(String cache, Policy policy, Store store, EngineEnvironment env) {
    this.cache = cache;
    this.policy = policy;
    this.store = store;
    this.env = env;
    this.limit =
        IntStream.of(policy.maxConcurrentLoads(), policy.maxFleetLoads())
            .filter(cap -> cap > 0)
            .min()
            .orElse(0);
  }

  public boolean isLimited() {
    return limit > 0;
  }

  public synchronized int queued() {
    return misses.size() + others.size() + (asking == null ? 0 : 1);
  }

  Ticket take(Urgency urgency, LongSupplier queueNanos) {
    Place place = new Place(urgency);
    Verdict refusal = enqueue(place);
    if (refusal != null) {
      place.verdict.complete(refusal);
      return place;
    }
    admit();
    if (!place.verdict.isDone()) {
      // A refresh may be behind a load that the store is about to refuse, and must not stay there.
      long wait = urgency == Urgency.REFRESH ? store.timeout().toNanos() : queueNanos.getAsLong();
      EngineEnvironment.Timer timeUp = env.schedule(Math.max(wait, 0), place::withdraw);
      place.verdict.thenRun(timeUp::cancel);
    }
    return place;
  }

  public void freedElsewhere() {
    Place first;
    synchronized (this) {
      first = asking;
    }
    if (first != null) {
      first.nudge();
    }
  }

  private synchronized @Nullable Verdict enqueue(Place place) {
    int ahead = misses.size() + others.size();
    if (place.urgency == Urgency.REFRESH
        && (running + ahead >= limit || (asking != null && asking.wasRefused))) {
      return Verdict.NO_ROOM_IN_TIME;
    }
    if (ahead >= LONGEST_QUEUE) {
      return Verdict.QUEUE_FULL;
    }
    (place.urgency == Urgency.MISS ? misses : others).add(place);
    return null;
  }

  private void admit() {
    for (Place next = next(); next != null; next = next()) {
      if (policy.maxFleetLoads() > 0) {
        next.ask();
      } else {
        next.admitted();
      }
    }
  }

  private synchronized @Nullable Place next() {
    Iterator<Place> line = (misses.isEmpty() ? others : misses).iterator();
    if (asking != null || running >= limit || !line.hasNext()) {
      return null;
    }
    Place next = line.next();
    line.remove();
    running++;
    next.counted = true;
    asking = next;
    return next;
  }

  private final class Place implements Ticket {
    final Urgency urgency;
    final CompletableFuture<Verdict> verdict = new CompletableFuture<>();
    private final long token = env.token();

    // Guarded by the enclosing instance.
    boolean counted;
    boolean wasRefused;
    private boolean paused;
    private boolean nudged;
    private EngineEnvironment.Timer timer = EngineEnvironment.Timer.NONE;

    Place(Urgency urgency) {
      this.urgency = urgency;
    }

    @Override
    public CompletableFuture<Verdict> verdict() {
      return verdict;
    }

    @Override
    public boolean isCounted() {
      return true;
    }

    @Override
    public void withdraw() {
      if (verdict.complete(Verdict.NO_ROOM_IN_TIME)) {
        synchronized (Permits.this) {
          misses.remove(this);
          others.remove(this);
        }
        nudge();
      }
    }

    @Override
    public void release() {
      synchronized (Permits.this) {
        if (!counted) {
          return;
        }
        counted = false;
        running--;
        timer.cancel();
        if (equals(asking)) {
          asking = null;
        }
      }
      if (policy.maxFleetLoads() > 0) {
        store.returnPermit(cache, token);
      }
      env.execute(Permits.this::admit);
    }

    void ask() {
      if (verdict.isDone()) {
        release();
        return;
      }
      store
          .takePermit(
              cache,
              request(
                  urgency == Urgency.REFRESH
                      ? PermitRequest.IfRefused.LEAVE
                      : PermitRequest.IfRefused.QUEUE))
          .whenComplete(
              (granted, failure) -> {
                if (failure != null || granted) {
                  renewLater(env.nanos());
                  admitted();
                  env.execute(Permits.this::admit);
                } else if (urgency == Urgency.REFRESH) {
                  withdraw();
                  release();
                } else {
                  pause();
                }
              });
    }

    void admitted() {
      synchronized (Permits.this) {
        asking = null;
      }
      if (!verdict.complete(Verdict.ADMITTED)) {
        release();
      }
    }

    /** Waits for word of a free permit. A dead node sends none, so the wait is short. */
    private void pause() {
      boolean again;
      synchronized (Permits.this) {
        wasRefused = true;
        again = nudged;
        nudged = false;
        paused = !again;
        if (paused) {
          timer = env.schedule(Math.min(LONGEST_PAUSE, policy.lease().toNanos() / 3), this::nudge);
        }
      }
      if (again) {
        ask();
      }
    }

    void nudge() {
      boolean wake;
      synchronized (Permits.this) {
        wake = paused;
        nudged = !paused;
        if (paused) {
          paused = false;
          timer.cancel();
        }
      }
      if (wake) {
        ask();
      }
    }

    private void renewLater(long since) {
      synchronized (Permits.this) {
        if (counted) {
          timer = env.schedule(policy.lease().toNanos() / 3, () -> renew(since));
        }
      }
    }

    private void renew(long since) {
      if ((env.nanos() - since) / LeaseKeeper.TIMEOUTS_UNTIL_LOST
          > policy.loadTimeout().toNanos()) {
        release();
      } else {
        store.takePermit(cache, request(PermitRequest.IfRefused.LEAVE));
        renewLater(since);
      }
    }

    private PermitRequest request(PermitRequest.IfRefused ifRefused) {
      return new PermitRequest(token, policy.maxFleetLoads(), policy.lease(), ifRefused);
    }
  }
}
