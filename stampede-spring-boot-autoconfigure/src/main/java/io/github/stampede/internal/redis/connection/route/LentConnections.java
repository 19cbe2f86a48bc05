package io.github.stampede.internal.redis.connection.route;

import io.github.stampede.internal.redis.connection.template.ConnectionSource;
import io.github.stampede.internal.redis.connection.template.NativeConnections;
import io.github.stampede.internal.store.StoreException;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.springframework.data.redis.connection.RedisConnection;

/**
 * Connections that callers have left behind, since a routing factory gives a tenant's connection
 * only to that tenant's threads. Without them, tenants get each other's values in {@code
 * RoutingFactoryTest}.
 *
 * <p>A selectable connection takes a place in the application's pool, so one serves all the
 * databases of its server. Any other is a handle on a shared client, which reconnects by itself.
 */
final class LentConnections {
  private static final int MOST_HANDLES = 8;
  private static final long RECHECK_MILLIS = 50;

  private final boolean selectable;
  private final int most;
  private final BlockingQueue<RedisConnection> idle = new ArrayBlockingQueue<>(MOST_HANDLES, true);

  /** Idle or in use. */
  private final AtomicInteger held = new AtomicInteger();

  private volatile boolean closed;

  LentConnections(boolean selectable) {
    this.selectable = selectable;
    this.most = selectable ? 1 : MOST_HANDLES;
  }

  /** Whether the connection was taken. If not, it is still the caller's to close. */
  boolean offer(RedisConnection connection) {
    int count = held.get();
    if (count >= most || !held.compareAndSet(count, count + 1)) {
      return false;
    }
    putBack(connection);
    return true;
  }

  boolean isEmpty() {
    return held.get() == 0;
  }

  ConnectionSource sourceOf(RedisTarget target) {
    return new ConnectionSource() {
      @Override
      public String address() {
        return "database %d of the server with id %s".formatted(target.database(), target.server());
      }

      @Override
      public void use(Consumer<RedisConnection> task) {
        run(target.database(), task);
      }

      @Override
      public RedisConnection open() {
        throw new UnsupportedOperationException("A tenant's route has no subscription");
      }
    };
  }

  void close() {
    closed = true;
    for (RedisConnection connection = idle.poll(); connection != null; connection = idle.poll()) {
      drop(connection);
    }
  }

  private void run(int database, Consumer<RedisConnection> task) {
    RedisConnection connection = take();
    boolean worked = false;
    try {
      if (selectable) {
        connection.select(database);
      }
      task.accept(connection);
      worked = true;
    } finally {
      // The last handle stays, so that evictions can be replayed before another caller comes.
      if (!NativeConnections.isBroken(connection) && (worked || (!selectable && held.get() == 1))) {
        putBack(connection);
      } else {
        drop(connection);
      }
    }
  }

  private RedisConnection take() {
    try {
      while (!closed && !isEmpty()) {
        RedisConnection connection = idle.poll(RECHECK_MILLIS, TimeUnit.MILLISECONDS);
        if (connection != null) {
          return connection;
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    throw new StoreException(
        "its connection is lost, and only a call by its tenant brings another", null);
  }

  private void putBack(RedisConnection connection) {
    idle.add(connection);
    if (closed) {
      close();
    }
  }

  private void drop(RedisConnection connection) {
    held.decrementAndGet();
    NativeConnections.release(connection);
  }
}
