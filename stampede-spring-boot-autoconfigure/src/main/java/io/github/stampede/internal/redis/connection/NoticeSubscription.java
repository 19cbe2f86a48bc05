package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the subscription to the notices, and knows up to when it has heard them all.
 *
 * <p>Five times a second it publishes a ping to a channel of its own, through a primary. When the
 * ping arrives, so has all that was published before it. No ping arrives if the connection is dead,
 * if it leads to a deposed primary, or if Redis refuses to publish.
 */
public final class NoticeSubscription {
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
  private static final long REFUSED_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** How long to wait for a ping that Redis says nobody received. A proxy may count wrongly. */
  private static final long UNHEARD_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final ConnectionContext context;
  private final Primaries primaries;
  private @Nullable Attempt current;
  private long dueAt;
  private volatile long heardAt;

  NoticeSubscription(ConnectionContext context, Primaries primaries) {
    this.context = context;
    this.primaries = primaries;
    heardAt = context.clock().nanos() - Store.NEVER_HEARD_AGO;
    dueAt = context.timer().realNow();
  }

  /** For any thread. */
  long heardAt() {
    return heardAt;
  }

  void tick() {
    List<Breaker> ready = primaries.all().stream().filter(Breaker::isReady).toList();
    if (current != null && (ready.isEmpty() || current.isBroken())) {
      close();
      dueAt = context.timer().realNow();
    }
    if (!ready.isEmpty() && context.timer().realNow() - dueAt >= 0) {
      if (current == null) {
        current = new Attempt();
      }
      current.ping(ready.get(ThreadLocalRandom.current().nextInt(ready.size())));
    }
  }

  void close() {
    if (current != null) {
      current.end.run();
      current = null;
    }
  }

  private final class Attempt implements RedisCommands.Subscriber {
    private final byte[] notices = context.channel();
    private final byte[] own = Resp.bytes(Resp.asText(notices) + ':' + UUID.randomUUID());
    private final long startedAt = context.timer().now();
    private final Runnable end = context.commands().subscribe(List.of(notices, own), this);
    private boolean confirmed;
    private boolean listening;

    /** When the oldest ping that has not arrived was published, and whether Redis delivered it. */
    private @Nullable Long owedSince;

    private boolean delivered;

    boolean isBroken() {
      if (!listening) {
        return context.timer().hasFailedToOpen(startedAt);
      }
      return owedSince != null
          && (context.timer().hasTimedOut(owedSince)
              || (!delivered && context.timer().now() - owedSince >= UNHEARD_NANOS));
    }

    void ping(Breaker through) {
      dueAt = context.timer().realNow() + Breaker.HEARTBEAT_NANOS;
      if (!confirmed) {
        return; // A proxy that has no SUBSCRIBE may answer PUBLISH by closing the connection.
      }
      long sentAt = context.clock().nanos();
      context
          .commands()
          .send(
              List.of(
                  Command.of(
                      Command.Verb.PUBLISH,
                      through.name(),
                      List.of(through.probeKey()),
                      List.of(own, Resp.number(sentAt)),
                      reply -> published(sentAt, reply))));
    }

    private void published(long sentAt, @Nullable Object reply) {
      if (reply instanceof ErrorReply refusal
          && (refusal.kind() == ErrorReply.Kind.FORBIDDEN
              || refusal.kind() == ErrorReply.Kind.OTHER)) {
        lost(refusal.toException());
      } else if (reply instanceof Long receivers && owedSince == null && heardAt - sentAt < 0) {
        owedSince = context.timer().now();
        // A Cluster counts only the subscribers of the one node.
        delivered = primaries.isCluster() || receivers > 0;
      }
    }

    @Override
    public void subscribed(byte[] channel) {
      if (!equals(current) || !Arrays.equals(channel, own)) {
        return;
      }
      if (confirmed) {
        lost(new StoreException("the client has reconnected", null));
      } else {
        confirmed = true;
        dueAt = context.timer().realNow();
        tick();
      }
    }

    @Override
    public void received(byte[] channel, byte[] message) {
      if (!equals(current)) {
        return;
      }
      if (!Arrays.equals(channel, own)) {
        context.names().parse(message).ifPresent(context::announce);
        return;
      }
      owedSince = null;
      if (listening) {
        long sentAt = Resp.asLong(message);
        heardAt = sentAt - heardAt > 0 ? sentAt : heardAt;
      } else {
        listening = true;
        context.log().subscribed();
        // Nothing from before the reset is owed, so all is heard up to now.
        long now = context.clock().nanos();
        context.announce(new Notice.Reset());
        heardAt = now;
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
        context.log().subscriptionRefused(Resp.asText(notices), refusal);
      }
      dueAt =
          context.timer().realNow()
              + (refusal != null && !refusal.passesSoon()
                  ? REFUSED_NANOS
                  : listening ? 0 : RETRY_NANOS);
    }
  }
}
