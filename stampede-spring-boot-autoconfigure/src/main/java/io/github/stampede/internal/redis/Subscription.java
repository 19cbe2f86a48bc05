package io.github.stampede.internal.redis;

import io.github.stampede.internal.store.Notice;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Keeps one subscription alive on a connected primary, and knows up to when it has heard all. */
final class Subscription {
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
  private static final long REFUSED_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** Long ago, yet near enough for differences not to overflow. */
  static final long NEVER_AGO = Long.MAX_VALUE / 4;

  private final Context context;
  private final Topology topology;
  private final byte[] channel;
  private @Nullable Attempt current;
  private long dueAt;
  private volatile long heardAt;

  Subscription(Context context, Topology topology, byte[] channel) {
    this.context = context;
    this.topology = topology;
    this.channel = channel;
    heardAt = context.clock().nanos() - NEVER_AGO;
    dueAt = context.stopwatch().realNow();
  }

  /** For any thread. */
  long heardAt() {
    return heardAt;
  }

  void tick() {
    if (current != null && current.isBroken()) {
      close();
      dueAt = context.stopwatch().realNow();
    }
    if (context.stopwatch().realNow() - dueAt < 0) {
      return;
    }
    if (current != null) {
      current.ping();
      return;
    }
    List<Session> sessions = topology.servingSessions();
    if (!sessions.isEmpty()) {
      current = new Attempt(sessions.get(ThreadLocalRandom.current().nextInt(sessions.size())));
    }
  }

  void close() {
    if (current != null) {
      current.feed.close();
      current = null;
    }
  }

  private final class Attempt implements Feed.Listener {
    /** The subscription ends with this session, or it could stay on a deposed primary. */
    private final Session beside;

    private final Feed feed;
    private boolean subscribed;
    private boolean waiting = true;
    private long waitingSince = context.stopwatch().now();
    private long askedAt = context.clock().nanos();

    Attempt(Session beside) {
      this.beside = beside;
      feed = context.transport().subscribe(beside.address(), channel, this);
    }

    boolean isBroken() {
      Stopwatch stopwatch = context.stopwatch();
      return !topology.servingSessions().contains(beside)
          || (waiting
              && (subscribed
                  ? stopwatch.hasTimedOut(waitingSince)
                  : stopwatch.hasFailedToOpen(waitingSince)));
    }

    void ping() {
      if (!waiting) {
        waiting = true;
        waitingSince = context.stopwatch().now();
        askedAt = context.clock().nanos();
        dueAt = context.stopwatch().realNow() + Primary.HEARTBEAT_NANOS;
        feed.ping();
      }
    }

    @Override
    public void confirmed() {
      if (!equals(current) || beside.isClosed()) {
        return;
      }
      waiting = false;
      if (!subscribed) {
        subscribed = true;
        context.journal().subscribed();
        // Nothing from before the reset is owed, so all is heard up to now.
        askedAt = context.clock().nanos();
        context.announce(new Notice.Reset());
      }
      heardAt = askedAt;
    }

    @Override
    public void received(byte[] message) {
      if (equals(current)) {
        Messages.parse(message).ifPresent(context::announce);
      }
    }

    @Override
    public void lost(Throwable cause) {
      if (!equals(current)) {
        return;
      }
      close();
      ErrorReply refusal = ErrorReply.within(cause);
      if (refusal != null) {
        context.journal().subscriptionRefused(Wire.asText(channel), refusal);
      }
      boolean full = refusal != null && refusal.kind() == ErrorReply.Kind.FULL;
      boolean forbidden = refusal != null && refusal.kind() == ErrorReply.Kind.FORBIDDEN;
      dueAt =
          context.stopwatch().realNow()
              + (forbidden || full ? REFUSED_NANOS : subscribed ? 0 : RETRY_NANOS);
    }
  }
}
