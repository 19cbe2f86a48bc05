package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One primary's circuit breaker and clock, both kept by a heartbeat. Requests wait until the
 * primary has first answered, and fail at once while the breaker is open.
 */
final class Breaker {
  private static final long PROBE_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
  private static final long UNDISTURBED_MICROS = TimeUnit.SECONDS.toMicros(5);
  private static final long PROBE_TRUSTED_NANOS = TimeUnit.MILLISECONDS.toNanos(1500);
  private static final Script HEARTBEAT =
      Script.load(Breaker.class, Script.COMMON, "heartbeat.lua");

  final SendQueue queue = new SendQueue();
  final TransferWatch transfers;

  private final ConnectionContext context;
  private final String name;
  private final Listener listener;
  private final ServerClock clock = new ServerClock();
  private final List<Runnable> afterHeartbeat = new ArrayList<>();
  private byte[] probeKey;
  private volatile @Nullable StoreException outage;
  private boolean retired;

  /** Heartbeats answered since the breaker last opened. The first one includes connecting. */
  private int answered;

  private long answeredAt;
  private long dueAt;
  private long beatAt;

  /** Since when the probe key has existed, and for how long, in microseconds of Redis's clock. */
  private long probeSince;

  private long probeAge;

  /** Until when the last heartbeat rules out older nodes, on the node's clock. */
  private volatile long noOlderNodesUntil;

  /** The heartbeat that is under way, by when it was first sent. */
  private @Nullable Heartbeat pending;

  /** Told when requests can be sent, and when they cannot. */
  interface Listener {
    void closed(Breaker breaker);

    void opened(Breaker breaker, StoreException outage);

    /**
     * A heartbeat was refused, perhaps only because its key is not in one of the primary's slots.
     */
    void checkSlots();

    /** Somebody has deleted the probe key since the last heartbeat. */
    void probeDeleted();
  }

  Breaker(ConnectionContext context, String name, byte[] probeKey, Listener listener) {
    this.context = context;
    this.name = name;
    this.probeKey = probeKey;
    this.listener = listener;
    this.transfers = new TransferWatch(context, this);
    this.answeredAt = context.timer().now();
    this.dueAt = context.timer().realNow();
    this.noOlderNodesUntil = context.clock().nanos();
  }

  String name() {
    return name;
  }

  ServerClock clock() {
    return clock;
  }

  /** A key that this primary owns. */
  byte[] probeKey() {
    return probeKey;
  }

  /** A command that takes no key, addressed to this primary. */
  Command keyless(Command.Verb verb, List<byte[]> arguments, Consumer<@Nullable Object> onReply) {
    return Command.of(verb, name, List.of(probeKey), arguments, onReply);
  }

  void probeWith(byte[] key) {
    if (!Arrays.equals(probeKey, key)) {
      probeKey = key;
      probeSince = 0;
    }
  }

  /** Why the breaker is open, if it is. For any thread. */
  @Nullable StoreException outage() {
    return outage;
  }

  boolean isReady() {
    return answered >= 2;
  }

  /**
   * Whether the fleet may have nodes that publish only on the database's channel. Each of those
   * deletes the probe key once a second.
   */
  boolean mayHaveOlderNodes() {
    return probeAge < UNDISTURBED_MICROS;
  }

  /** Whether a recent heartbeat has ruled such nodes out. For any thread. */
  boolean hasNoOlderNodes() {
    context.activity().noteFor(PROBE_TRUSTED_NANOS); // Only copies of hot keys ask this.
    return noOlderNodesUntil - context.clock().nanos() > 0;
  }

  void noteAnswer() {
    answeredAt = context.timer().now();
  }

  /** The primary owns no slot any more. */
  void retire() {
    retired = true;
  }

  void tick() {
    Heartbeat beat = pending;
    if (beat == null) {
      if (isReady()
          ? context.activity().isHeartbeatDue(beatAt)
          : context.timer().realNow() - dueAt >= 0) {
        beat();
      }
    } else if (outage == null) {
      openIfSilentSince(beat.startedAt);
    } else if (context.timer().hasFailedToOpen(beat.startedAt)) {
      open(silence());
    }
  }

  /** Opens the breaker if the primary has answered nothing for a whole timeout since then. */
  void openIfSilentSince(long startedAt) {
    if (outage == null && context.timer().hasTimedOut(Math.max(startedAt, answeredAt))) {
      open(silence());
    }
  }

  void open(Throwable cause) {
    if (retired) {
      return;
    }
    pending = null;
    afterHeartbeat.clear();
    answered = 0;
    dueAt =
        context.timer().realNow()
            + ThreadLocalRandom.current().nextLong(PROBE_NANOS, 2 * PROBE_NANOS);
    context.log().outage(name, cause);
    if (outage == null) {
      StoreException failure =
          new StoreException(
              "Redis at " + name + " is unavailable: " + ErrorReply.reasonOf(cause), cause);
      outage = failure;
      listener.opened(this, failure);
    }
    context.commands().reconnect(name); // Last, so that the callers do not wait for it.
  }

  /** Runs the task after a heartbeat, if that leaves the breaker closed. Many share one. */
  void check(Runnable ifHealthy) {
    afterHeartbeat.add(ifHealthy);
    if (afterHeartbeat.size() == 1) {
      new Heartbeat().send();
    }
  }

  private void beat() {
    beatAt = context.timer().realNow();
    pending = new Heartbeat();
    pending.send();
  }

  private void healthy() {
    pending = null;
    if (answered++ == 0) {
      beat();
    } else if (answered == 2) {
      if (outage != null) {
        context.announce(new Notice.Reset());
        outage = null;
        context.log().recovery(name);
      }
      checkMemoryPolicy();
      listener.closed(this);
    }
  }

  /** By {@code INFO}, since hosted servers often forbid {@code CONFIG}. */
  private void checkMemoryPolicy() {
    if (!context.log().hasWarnedOfPolicy()) {
      context.send(
          keyless(
              Command.Verb.INFO,
              List.of(Resp.bytes("memory")),
              reply -> context.log().memoryInfo(name, reply)));
    }
  }

  private void noteProbe(long since, long serverMicros) {
    boolean deleted = probeSince != 0 && since != probeSince;
    probeSince = since;
    probeAge = serverMicros - since;
    if (deleted) {
      listener.probeDeleted();
    }
  }

  private StoreException silence() {
    return new StoreException(
        "no answer within " + context.timer().timeoutMillis() + " ms (stampede.redis.timeout)",
        null);
  }

  /** Shows that the primary runs scripts and takes writes, and reads its clock. */
  private final class Heartbeat {
    final long startedAt = context.timer().now();
    private byte[] probed = probeKey;

    void send() {
      long sentAt = context.clock().nanos();
      probed = probeKey;
      context.send(Command.eval(HEARTBEAT, name, probeKey, reply -> replied(sentAt, reply)));
    }

    private void replied(long sentAt, @Nullable Object reply) {
      if (retired || (!equals(pending) && !isReady())) {
        return;
      }
      if (reply instanceof List<?> time) {
        noteAnswer();
        clock.sample(
            sentAt,
            Resp.asLong(time.get(0)),
            context.clock().nanos() + 1000 * Resp.asLong(time.get(1)));
        noteProbe(Resp.asLong(time.get(2)), Resp.asLong(time.get(0)));
        noOlderNodesUntil = sentAt + (mayHaveOlderNodes() ? 0 : PROBE_TRUSTED_NANOS);
        if (equals(pending)) {
          healthy();
        }
        List<Runnable> tasks = List.copyOf(afterHeartbeat);
        afterHeartbeat.clear();
        tasks.forEach(Runnable::run);
      } else if (reply instanceof ErrorReply refusal) {
        listener.checkSlots();
        if (Arrays.equals(probed, probeKey)) {
          open(refusal.toException());
        } else {
          send();
        }
      } else if (reply instanceof NoReply none) {
        if (none.reason() == NoReply.Reason.UNREACHABLE || outage != null) {
          open(none.cause());
        } else if (equals(pending) || !afterHeartbeat.isEmpty()) {
          context.loop().schedule(this::send, Dispatcher.RETRY_MILLIS, TimeUnit.MILLISECONDS);
        }
      }
    }
  }
}
