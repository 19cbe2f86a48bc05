package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.Store;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tells a large transfer from a hung Redis, as neither gives a reply for a long time.
 *
 * <p>Lettuce shows a reply's bytes as they arrive. Other clients do not, and no client can see how
 * far a request has come, because sockets and proxies buffer megabytes. So Redis is asked on a
 * spare connection how large the awaited values are. While it answers there, it counts as alive for
 * as long as those bytes may take. Without this, a large fill is an outage in {@code SlowLinkTest}.
 */
final class TransferWatch {
  /** Fewer bytes than this never explain a silence. */
  static final int LARGE = 64 << 10;

  private static final Script SIZE = Script.load(TransferWatch.class, "size.lua");
  private static final int MOST_MEASURED = 128;

  private final ConnectionContext context;
  private final Breaker primary;
  private @Nullable Silence silence;

  TransferWatch(ConnectionContext context, Breaker primary) {
    this.context = context;
    this.primary = primary;
  }

  void tick() {
    long arrived = context.commands().takePartialReplyBytes(primary.name());
    SendQueue.Sent oldest = primary.queue.oldest();
    if (arrived > 0) {
      silence = null;
      primary.noteAnswer();
      primary.queue.earn(arrived * Store.SLOWEST_NANOS_A_BYTE);
    } else if (!primary.isReady() || oldest == null) {
      silence = null;
    } else if (silence == null || !silence.awaited.equals(oldest)) {
      silence = new Silence(oldest);
    } else {
      silence.tick();
    }
  }

  /** The wait for the oldest request in flight. */
  private final class Silence {
    private final SendQueue.Sent awaited;
    private final long since = context.timer().now();
    private long askedAt = since;
    private long excusedUntil = since;
    private long bytes;

    Silence(SendQueue.Sent awaited) {
      this.awaited = awaited;
    }

    void tick() {
      long now = context.timer().now();
      if (now - askedAt < context.timer().timeoutNanos() / 5) {
        return;
      }
      boolean first = askedAt == since;
      askedAt = now;
      if (first) {
        bytes = primary.queue.unansweredBytes();
      }
      if (first && !context.commands().showsPartialReplies()) {
        ask(
            primary
                .queue
                .unanswered()
                .flatMap(request -> request.keys.stream().limit(1))
                .limit(MOST_MEASURED)
                .toList());
      } else if (mayLast()) {
        ask(List.of(primary.probeKey()));
      }
    }

    private void ask(List<byte[]> keys) {
      if (!keys.isEmpty()) {
        context.commands().sendOnSpare(keys.stream().map(this::sizeOf).toList());
      }
    }

    private Command sizeOf(byte[] key) {
      return Command.eval(SIZE, primary.name(), key, this::answered);
    }

    private void answered(@Nullable Object reply) {
      if (!equals(silence) || !(reply instanceof List<?> size)) {
        return;
      }
      bytes += Resp.asLong(size.get(0));
      if (mayLast()) {
        primary.noteAnswer();
        primary.queue.earn(context.timer().now() - excusedUntil);
        excusedUntil = context.timer().now();
      }
    }

    private boolean mayLast() {
      return bytes >= LARGE && context.timer().now() - since < bytes * Store.SLOWEST_NANOS_A_BYTE;
    }
  }
}
