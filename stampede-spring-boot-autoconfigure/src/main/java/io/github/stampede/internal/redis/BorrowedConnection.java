package io.github.stampede.internal.redis;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnection;

/** A blocking connection from the application's factory, and the thread that works it. */
final class BorrowedConnection {
  /** A pool may hand out this many dead connections after Redis has dropped them. */
  private static final int MAX_DEAD = 64;

  private static final long GRACE_MILLIS = 100;

  private final ConnectionSource source;
  private final Address address;
  private final Executor loop;
  private final Executor workers;
  private final CountDownLatch ended = new CountDownLatch(1);
  private final Object ownership = new Object();
  private @Nullable RedisConnection held;
  private volatile @Nullable Thread worker;
  private volatile boolean opening = true;
  private volatile boolean closed;

  /** What is done with the connection, until it fails or the thread is interrupted. */
  interface Work {
    void run(RedisConnection connection) throws InterruptedException;
  }

  BorrowedConnection(ConnectionSource source, Address address, Executor loop, Executor workers) {
    this.source = source;
    this.address = address;
    this.loop = loop;
    this.workers = workers;
  }

  Address address() {
    return address;
  }

  void start(Work work, Consumer<Throwable> onLost) {
    try {
      workers.execute(() -> run(work, onLost));
    } catch (RejectedExecutionException e) {
      opening = false;
      ended.countDown();
      onLoop(() -> onLost.accept(e));
    }
  }

  void onLoop(Runnable task) {
    Threads.post(loop, task);
  }

  void offLoop(Runnable task) {
    Threads.post(workers, task);
  }

  /** Whether it is still opening, and its thread is loading classes and not waiting on a socket. */
  boolean isHeldUpLocally() {
    Thread thread = worker;
    if (!opening || thread == null) {
      return opening;
    }
    StackTraceElement[] stack = thread.getStackTrace();
    return stack.length > 0
        && !stack[0]
            .getClassName()
            .matches(
                "sun\\.nio\\.ch\\.(Net|Socket).*|java\\.net\\.Inet.*|jdk\\.internal\\.misc\\.Unsafe");
  }

  void close() {
    if (closed) {
      return;
    }
    closed = true;
    offLoop(this::stopWorker);
  }

  private void run(Work work, Consumer<Throwable> onLost) {
    worker = Thread.currentThread();
    try {
      RedisConnection connection = openLive();
      opening = false;
      if (!closed) {
        work.run(connection);
      }
    } catch (InterruptedException | RuntimeException | LinkageError e) {
      onLoop(() -> onLost.accept(e));
    } finally {
      opening = false;
      synchronized (ownership) {
        worker = null;
        Thread.interrupted();
      }
      discard();
      ended.countDown();
    }
  }

  private RedisConnection openLive() {
    for (int dead = 0; ; dead++) {
      RedisConnection connection = source.open(address);
      synchronized (ownership) {
        held = connection;
      }
      try {
        if (!closed) {
          connection.ping();
        }
        return connection;
      } catch (RuntimeException e) {
        if (closed || dead == MAX_DEAD || ErrorReply.within(e) != null) {
          throw e;
        }
        discard();
      }
    }
  }

  /** A connection that we have given up on must not be the next one that the pool gives us. */
  private void discard() {
    RedisConnection connection;
    synchronized (ownership) {
      connection = held;
      held = null;
    }
    if (connection != null) {
      try (connection) {
        source.sever(connection);
      } catch (RuntimeException broken) {
        // There is nothing more to do with it.
      }
    }
  }

  private void stopWorker() {
    synchronized (ownership) {
      Thread thread = worker;
      if (thread != null) {
        thread.interrupt();
      }
    }
    try {
      // Jedis reopens a socket that is cut between two commands, without its password or database.
      // So only a worker that does not end by itself, being blocked, has its socket cut.
      if (!ended.await(GRACE_MILLIS, TimeUnit.MILLISECONDS)) {
        synchronized (ownership) {
          if (held != null) {
            source.sever(held);
          }
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
