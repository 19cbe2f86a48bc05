package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.Store;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One primary's requests: those in flight, whose bytes are bounded, and those that wait for room.
 * In the client's own buffer, a burst of writes on a slow link would time out together, and the
 * renewal of a lease could not overtake them ({@code SlowLinkTest}).
 *
 * <p>Time spent behind this node's other requests is no fault of Redis's. So each reply and each
 * byte earns a little time, which does not count towards any timeout. A Redis that is slower than
 * that, or hung, earns too little, and its requests time out.
 */
final class SendQueue {
  private static final int MOST_BYTES_IN_FLIGHT = 512 << 10;
  private static final int MOST_WAITING = 500_000;
  private static final long NANOS_A_REPLY = TimeUnit.MILLISECONDS.toNanos(2);

  /** Requests for a lease get one place in this many, so that hits cannot starve them. */
  private static final int LOW_PRIORITY_TURN = 8;

  private final Deque<RedisRequest<?>> high = new ArrayDeque<>();
  private final Deque<RedisRequest<?>> normal = new ArrayDeque<>();
  private final Deque<RedisRequest<?>> low = new ArrayDeque<>();

  /** Oldest first. Those that have ended leave from the head. */
  private final Deque<Sent> inFlight = new ArrayDeque<>();

  private long bytesInFlight;
  private long earned;
  private int turn;

  /** Renewals and fills share the room evenly, as it is the fills that put an end to renewals. */
  private long highLead;

  /** One sending of a request. */
  static final class Sent {
    final RedisRequest<?> request;
    private long bytes;
    private long room;
    private long worth;
    private boolean ended;

    Sent(RedisRequest<?> request) {
      this.request = request;
    }
  }

  /** One request may always be sent into the last of the room, however large it is. */
  boolean hasRoom() {
    return bytesInFlight < MOST_BYTES_IN_FLIGHT;
  }

  int waiting() {
    return high.size() + normal.size() + low.size();
  }

  /** Makes a request wait, unless too many do. */
  boolean hold(RedisRequest<?> request) {
    if (waiting() >= MOST_WAITING) {
      return false;
    }
    return switch (priorityOf(request)) {
      case HIGH -> high.add(request);
      case NORMAL -> normal.add(request);
      case LOW -> low.add(request);
    };
  }

  /** The next that waits, if there is room for it. It may have ended meanwhile. */
  @Nullable RedisRequest<?> next() {
    if (!hasRoom()) {
      return null;
    }
    if (!high.isEmpty()) {
      return highLead > 0 && !normal.isEmpty() ? normal.remove() : high.remove();
    }
    turn = (turn + 1) % LOW_PRIORITY_TURN;
    return normal.isEmpty() || (turn == 0 && !low.isEmpty()) ? low.poll() : normal.remove();
  }

  void forgetWaiting() {
    List.of(high, normal, low).forEach(Deque::clear);
  }

  /**
   * Takes room for a request.
   *
   * @param bytes its keys and arguments
   * @param overhead the room that it takes beside those
   */
  void sent(Sent sent, long bytes, int overhead) {
    sent.bytes = bytes;
    sent.room = bytes + overhead;
    sent.worth = NANOS_A_REPLY + bytes * Store.SLOWEST_NANOS_A_BYTE;
    bytesInFlight += sent.room;
    inFlight.add(sent);
    if (high.isEmpty()) {
      highLead = 0;
    } else if (priorityOf(sent.request) != RedisRequest.Priority.HIGH) {
      highLead -= sent.room;
    } else if (!normal.isEmpty()) {
      highLead += sent.room;
    }
  }

  /** Nothing is earned while an older request is stuck, as on one of several connections. */
  void replied(Sent sent, @Nullable Object reply) {
    if (sent.ended) {
      return;
    }
    end(sent);
    if (reply instanceof NoReply) {
      sent.worth = 0;
    } else if (reply instanceof byte[] value) {
      sent.worth += value.length * Store.SLOWEST_NANOS_A_BYTE;
    }
    while (!inFlight.isEmpty() && inFlight.element().ended) {
      earned += inFlight.remove().worth;
    }
  }

  /** A large request or reply has been on its way for this long. */
  void earn(long nanos) {
    earned += nanos;
  }

  /**
   * Frees the room of requests that have timed out, and spends what has been earned.
   *
   * @param elapsed the time since the last tick
   * @param timeout the most that is saved for later
   * @return how much of that time does not count against this primary's requests
   */
  long tick(long elapsed, long timeout) {
    inFlight.stream().filter(sent -> !sent.ended && sent.request.isDone()).forEach(this::end);
    while (!inFlight.isEmpty() && inFlight.element().ended) {
      inFlight.remove();
    }
    for (Deque<RedisRequest<?>> requests : List.of(high, normal, low)) {
      while (!requests.isEmpty() && requests.element().isDone()) {
        requests.remove();
      }
    }
    long excused = Math.min(earned, elapsed);
    earned = inFlight.isEmpty() && waiting() == 0 ? 0 : Math.min(earned - excused, timeout);
    return excused;
  }

  @Nullable Sent oldest() {
    return inFlight.peek();
  }

  /** The requests in flight, oldest first. */
  Stream<RedisRequest<?>> unanswered() {
    return inFlight.stream().filter(sent -> !sent.ended).map(sent -> sent.request);
  }

  /** What Redis may still have to be sent. */
  long unansweredBytes() {
    return inFlight.stream().filter(sent -> !sent.ended).mapToLong(sent -> sent.bytes).sum();
  }

  /** One that is sent again has had its turn. */
  private static RedisRequest.Priority priorityOf(RedisRequest<?> request) {
    return request.retries > 0 ? RedisRequest.Priority.HIGH : request.priority;
  }

  private void end(Sent sent) {
    sent.ended = true;
    bytesInFlight -= sent.room;
  }
}
