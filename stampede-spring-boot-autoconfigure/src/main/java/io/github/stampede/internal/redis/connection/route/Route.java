package io.github.stampede.internal.redis.connection.route;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.redis.connection.Dispatcher;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnection;

/** One tenant's database. Its dispatcher runs only while it is in use. */
final class Route {
  private final RedisTarget target;
  private final LentConnections connections;
  private final Supplier<Dispatcher> opener;
  private final Clock clock;
  private final long foundAt;
  private volatile long calledAt;
  private volatile @Nullable Dispatcher dispatcher;
  private long usedAt;
  private boolean closed;

  Route(RedisTarget target, LentConnections connections, Supplier<Dispatcher> opener, Clock clock) {
    this.target = target;
    this.connections = connections;
    this.opener = opener;
    this.clock = clock;
    foundAt = clock.nanos();
    calledAt = foundAt;
  }

  RedisTarget target() {
    return target;
  }

  LentConnections connections() {
    return connections;
  }

  /** Notes a caller, and says whether its connection was taken. */
  boolean called(RedisConnection connection, RedisTarget reached) {
    calledAt = clock.nanos();
    return reached.selectable() == target.selectable() && connections.offer(connection);
  }

  boolean hasHadNoCallerFor(Duration time) {
    return clock.nanos() - calledAt >= time.toNanos();
  }

  /** A server that has restarted or failed over is found as a new one. */
  boolean mayHaveBecome(Route other) {
    return other.target.database() == target.database() && other.foundAt - calledAt > 0;
  }

  /** The dispatcher, started if need be. Null once the route is closed. */
  synchronized @Nullable Dispatcher dispatcher() {
    usedAt = clock.nanos();
    if (dispatcher == null && !closed) {
      dispatcher = opener.get();
    }
    return dispatcher;
  }

  @Nullable Dispatcher running() {
    return dispatcher;
  }

  void stopIfUnusedFor(Duration time) {
    Dispatcher stopped;
    synchronized (this) {
      if (dispatcher == null || clock.nanos() - usedAt < time.toNanos()) {
        return;
      }
      stopped = dispatcher;
      dispatcher = null;
    }
    stopped.close();
  }

  void close() {
    synchronized (this) {
      closed = true;
    }
    stopIfUnusedFor(Duration.ZERO);
  }
}
