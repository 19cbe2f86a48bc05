package io.github.stampede.internal.redis;

import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One primary and its breaker. It is connected, connecting (calls wait), or down (calls fail, and
 * fresh connections probe for its return).
 */
final class Primary {
  static final long HEARTBEAT_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private static final long PROBE_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
  private static final int BEATS_PER_CHECK = 5;

  private final Context context;
  private final Owner owner;
  private final List<Session> probes = new ArrayList<>();
  private List<Address> candidates = List.of();
  private @Nullable Session session;
  private volatile @Nullable StoreException outage;
  private long connectingSince;
  private long dueAt;
  private int beats;
  private boolean checking;

  /** Who sends calls to a primary, and knows its place among the others. */
  interface Owner {
    /** A key that this server should take writes for, or none if it serves no keys. */
    List<byte[]> probeKeys(Primary primary);

    /** Calls that waited for it can be sent. */
    void connected(Primary primary);

    /** What was sent to it will not be answered. It is connecting again. */
    void disconnected(Primary primary);

    void breakerOpened(Primary primary, StoreException outage);

    void breakerClosed();

    /** The server says that its keys live elsewhere. */
    void misplaced();
  }

  Primary(Context context, Owner owner) {
    this.context = context;
    this.owner = owner;
    connectingSince = context.stopwatch().now();
  }

  /** Why the breaker is open, if it is. For any thread. */
  @Nullable StoreException outage() {
    return outage;
  }

  @Nullable Session session() {
    return session;
  }

  /** Connects to whichever of these servers takes writes, leaving any other. */
  void moveTo(List<Address> addresses) {
    if (!addresses.equals(candidates)) {
      candidates = addresses;
      reconnect();
    }
  }

  void tick() {
    Session current = session;
    boolean due = context.stopwatch().realNow() - dueAt >= 0;
    if (current != null) {
      if (current.isSilent()) {
        open(silence());
      } else if (due) {
        beat(current);
      }
    } else if (outage == null) {
      if (probes.isEmpty()
          ? context.stopwatch().hasTimedOut(connectingSince)
          : probes.stream().allMatch(Session::isSilent)) {
        open(silence());
      }
    } else {
      List.copyOf(probes).stream()
          .filter(Session::isHopeless)
          .forEach(probe -> probe.lost(silence()));
      if (due && probes.size() < context.transport().maxOpening() * candidates.size()) {
        probe();
      }
    }
  }

  /** Opens the breaker. Probes that are under way go on, as they may only be slow. */
  void open(Throwable cause) {
    dropSession();
    context.journal().outage(this, cause);
    if (outage == null) {
      StoreException failure =
          new StoreException(
              "Redis at " + this + " is unavailable: " + Journal.reason(cause), cause);
      outage = failure;
      scheduleProbe();
      owner.breakerOpened(this, failure);
    }
  }

  /** Opens the breaker unless the server still runs our scripts and takes our writes. */
  void check() {
    Session current = session;
    if (current != null && !checking) {
      checking = true;
      verify(current, () -> checking = false, this::open);
    }
  }

  void close() {
    dropSession();
    probes.forEach(Session::close);
    probes.clear();
  }

  private void beat(Session current) {
    dueAt = context.stopwatch().realNow() + HEARTBEAT_NANOS;
    current.sampleClock(
        reply -> {
          if (reply instanceof ErrorReply refusal) {
            open(refusal.toException());
          }
        });
    if (++beats % BEATS_PER_CHECK == 0) {
      check();
    }
  }

  private void reconnect() {
    boolean wasConnected = session != null;
    close();
    connectingSince = context.stopwatch().now();
    probe();
    if (wasConnected) {
      owner.disconnected(this);
    }
  }

  private void probe() {
    scheduleProbe();
    for (Address address : candidates) {
      Session probe = new Session(context, address, this::lost);
      probes.add(probe);
      // Twice, as the first sample includes the time that the connection took to open.
      sample(probe, () -> verify(probe, () -> sample(probe, () -> adopt(probe)), probe::lost));
    }
  }

  private void scheduleProbe() {
    dueAt =
        context.stopwatch().realNow()
            + ThreadLocalRandom.current().nextLong(PROBE_NANOS, 2 * PROBE_NANOS);
  }

  private static void sample(Session probe, Runnable next) {
    probe.sampleClock(
        reply -> {
          if (reply instanceof ErrorReply refusal) {
            probe.lost(refusal.toException());
          } else {
            next.run();
          }
        });
  }

  private void verify(Session tested, Runnable onPass, Consumer<Throwable> onFail) {
    List<byte[]> keys = owner.probeKeys(this);
    Consumer<@Nullable Object> judge =
        reply -> {
          if (reply instanceof ErrorReply refusal && !isRedirection(refusal)) {
            onFail.accept(refusal.toException());
          } else {
            onPass.run();
          }
        };
    tested.ask(
        Script.PROBE.byDigest(keys, List.of()),
        reply -> {
          if (reply instanceof ErrorReply refusal && refusal.kind() == ErrorReply.Kind.NO_SCRIPT) {
            tested.ask(Script.PROBE.bySource(keys, List.of()), judge);
          } else {
            judge.accept(reply);
          }
        });
  }

  /** A Cluster node that redirects is healthy, and will redirect calls too. */
  private boolean isRedirection(ErrorReply refusal) {
    if (!(context.transport().deployment() instanceof Deployment.Cluster)) {
      return false;
    }
    if (refusal.kind() == ErrorReply.Kind.MOVED) {
      owner.misplaced();
      return true;
    }
    return refusal.kind() == ErrorReply.Kind.ASK;
  }

  private void adopt(Session probe) {
    probes.remove(probe);
    close();
    session = probe;
    dueAt = context.stopwatch().realNow() + HEARTBEAT_NANOS;
    if (outage != null) {
      context.announce(new Notice.Reset());
      outage = null;
      owner.breakerClosed();
      context.journal().recovery(this);
    }
    owner.connected(this);
    context.journal().inspect(probe);
  }

  private void lost(Session ended, Throwable cause) {
    if (ended.equals(session)) {
      context.journal().disconnection(ended.address(), cause);
      reconnect();
    } else if (probes.remove(ended) && probes.isEmpty()) {
      open(cause);
    }
  }

  private void dropSession() {
    if (session != null) {
      session.close();
      session = null;
      checking = false;
    }
  }

  private StoreException silence() {
    return new StoreException(
        "no answer within "
            + context.stopwatch().timeoutNanos() / 1_000_000
            + " ms (stampede.redis.timeout)",
        null);
  }

  @Override
  public String toString() {
    List<Address> named =
        candidates.isEmpty() ? context.transport().deployment().addresses() : candidates;
    return session != null
        ? session.address().toString()
        : named.stream().map(Address::toString).collect(Collectors.joining(", "));
  }
}
