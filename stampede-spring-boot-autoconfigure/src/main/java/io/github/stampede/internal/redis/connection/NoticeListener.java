package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.StoreException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One subscription, on a connection of its own, which announces the notices that it hears.
 *
 * <p>It proves itself by publishing a ping to a channel of its own, through a primary. When the
 * ping arrives, so has all that was published before it. No ping arrives if the connection is dead,
 * if it leads to a deposed primary, or if Redis refuses to publish.
 */
final class NoticeListener implements RedisCommands.Subscriber {
  /** How long to wait for a ping that Redis says nobody received. A proxy may count wrongly. */
  private static final long UNHEARD_NANOS = TimeUnit.SECONDS.toNanos(1);

  final NoticeChannels.Choice choice;
  private final ConnectionContext context;
  private final Primaries primaries;
  private final Runnable onProgress;
  private final BiConsumer<NoticeListener, Throwable> onLost;
  private final byte[] own;
  private final long startedAt;
  private final Set<String> unconfirmed = new HashSet<>();
  private final Runnable end;
  private boolean closed;
  private long pingedAt;

  /** The numbers of the last ping that was sent, and of the last that arrived. */
  private long sent;

  private long arrived;

  /** When the oldest ping that has not arrived was published, and whether Redis delivered it. */
  private @Nullable Long awaitedSince;

  private boolean delivered;
  private long heardAt;

  /** Subscribes. Progress is the confirmation of all channels, or the arrival of a ping. */
  NoticeListener(
      ConnectionContext context,
      Primaries primaries,
      NoticeChannels.Choice choice,
      Runnable onProgress,
      BiConsumer<NoticeListener, Throwable> onLost) {
    this.context = context;
    this.primaries = primaries;
    this.choice = choice;
    this.onProgress = onProgress;
    this.onLost = onLost;
    own = Resp.bytes(Resp.asText(context.channel()) + ':' + UUID.randomUUID());
    startedAt = context.timer().now();
    List<byte[]> channels = Stream.concat(choice.names(context).stream(), Stream.of(own)).toList();
    channels.forEach(channel -> unconfirmed.add(Resp.asText(channel)));
    end = context.commands().subscribe(channels, this);
  }

  boolean isListening() {
    return arrived > 0;
  }

  /** When the last ping that arrived was sent, on the node's clock. */
  long heardAt() {
    return heardAt;
  }

  /** Whether every ping has arrived, and the node has been idle since the last. */
  boolean isAtRest() {
    return isListening() && arrived == sent && context.activity().isIdleSince(pingedAt);
  }

  /** Gives up if a ping is overdue, and sends one if that is due. */
  void tick(Breaker through) {
    if (isSilent()) {
      lost(new StoreException("the node's own message did not arrive", null));
    } else if (sent == 0 || context.activity().isDue(pingedAt)) {
      ping(through);
    }
  }

  private boolean isSilent() {
    if (!isListening()) {
      return context.timer().hasFailedToOpen(startedAt);
    }
    return awaitedSince != null
        && (context.timer().hasTimedOut(awaitedSince)
            || (!delivered && context.timer().now() - awaitedSince >= UNHEARD_NANOS));
  }

  void ping(Breaker through) {
    if (!unconfirmed.isEmpty()) {
      return; // A proxy that has no SUBSCRIBE may answer PUBLISH by closing the connection.
    }
    pingedAt = context.timer().realNow();
    long number = ++sent;
    List<byte[]> ping = List.of(own, Resp.bytes(number + " " + context.clock().nanos()));
    context.send(through.keyless(Command.Verb.PUBLISH, ping, reply -> published(number, reply)));
  }

  private void published(long number, @Nullable Object reply) {
    if (reply instanceof ErrorReply refusal
        && (refusal.kind() == ErrorReply.Kind.FORBIDDEN
            || refusal.kind() == ErrorReply.Kind.OTHER)) {
      lost(refusal.toException());
    } else if (reply instanceof Long receivers) {
      if (awaitedSince == null && arrived < number) {
        awaitedSince = context.timer().now();
        // A Cluster counts only the subscribers of the one node.
        delivered = primaries.isCluster() || receivers > 0;
      }
    } else {
      context.activity().note(); // So that another follows soon.
    }
  }

  void close() {
    if (!closed) {
      closed = true;
      end.run();
    }
  }

  @Override
  public void subscribed(byte[] channel) {
    if (closed) {
      return;
    }
    if (unconfirmed.isEmpty()) {
      lost(new StoreException("the client has reconnected", null));
    } else if (unconfirmed.remove(Resp.asText(channel)) && unconfirmed.isEmpty()) {
      onProgress.run();
    }
  }

  @Override
  public void received(byte[] channel, byte[] message) {
    if (closed) {
      return;
    }
    if (!Arrays.equals(channel, own)) {
      context.names().parse(message).ifPresent(context::announce);
      return;
    }
    String[] ping = Resp.asText(message).split(" ", 2);
    long number = Long.parseLong(ping[0]);
    awaitedSince = null;
    if (number > arrived) {
      arrived = number;
      heardAt = Long.parseLong(ping[1]);
      onProgress.run();
    }
  }

  @Override
  public void lost(Throwable cause) {
    if (!closed) {
      close();
      onLost.accept(this, cause);
    }
  }
}
