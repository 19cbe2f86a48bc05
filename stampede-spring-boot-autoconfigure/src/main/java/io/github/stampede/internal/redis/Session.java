package io.github.stampede.internal.redis;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One connection to one server: the commands that it owes a reply, and what its clock reads. */
final class Session implements Link.Listener {
  private final Context context;
  private final Address address;
  private final BiConsumer<Session, Throwable> onLost;
  private final ServerClock clock = new ServerClock();
  private final Queue<Consumer<@Nullable Object>> awaiting = new ArrayDeque<>();
  private final Link link;
  private List<Command> unsent = new ArrayList<>();
  private long silentSince;
  private boolean opened;
  private boolean closed;

  Session(Context context, Address address, BiConsumer<Session, Throwable> onLost) {
    this.context = context;
    this.address = address;
    this.onLost = onLost;
    link = context.transport().connect(address, this);
  }

  Address address() {
    return address;
  }

  ServerClock clock() {
    return clock;
  }

  boolean isClosed() {
    return closed;
  }

  int backlog() {
    return awaiting.size();
  }

  /** Adds a command to the next {@link #flush}. If the session ends first, no reply comes. */
  void stage(Command command, Consumer<@Nullable Object> onReply) {
    if (awaiting.isEmpty()) {
      silentSince = context.stopwatch().now();
    }
    awaiting.add(onReply);
    unsent.add(command);
  }

  void flush() {
    if (opened && !closed && !unsent.isEmpty()) {
      List<Command> batch = unsent;
      unsent = new ArrayList<>();
      link.send(batch);
    }
  }

  void ask(Command command, Consumer<@Nullable Object> onReply) {
    stage(command, onReply);
    flush();
  }

  /** Reads the server's clock, and passes the reply on. */
  void sampleClock(Consumer<@Nullable Object> onReply) {
    long sentAt = context.clock().nanos();
    ask(
        Command.TIME,
        reply -> {
          if (reply instanceof List<?> time) {
            clock.sample(
                sentAt,
                Wire.asLong(time.get(0)) * 1_000_000 + Wire.asLong(time.get(1)),
                context.clock().nanos());
          }
          onReply.accept(reply);
        });
  }

  /** Whether a reply has been owed for the timeout, with nothing heard. */
  boolean isSilent() {
    return !awaiting.isEmpty() && context.stopwatch().hasTimedOut(silentSince);
  }

  /** As {@link #isSilent}, but with more patience for a connection that is still opening. */
  boolean isHopeless() {
    return opened ? isSilent() : context.stopwatch().hasFailedToOpen(silentSince);
  }

  void close() {
    if (!closed) {
      closed = true;
      awaiting.clear();
      link.close();
    }
  }

  @Override
  public void opened() {
    opened = true;
    silentSince = context.stopwatch().now();
    flush();
  }

  @Override
  public void replied(@Nullable Object reply) {
    if (!closed) {
      silentSince = context.stopwatch().now();
      try {
        awaiting.remove().accept(reply);
      } catch (RuntimeException unexpected) {
        lost(unexpected);
      }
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
