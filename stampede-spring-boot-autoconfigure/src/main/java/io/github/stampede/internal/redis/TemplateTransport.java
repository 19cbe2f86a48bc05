package io.github.stampede.internal.redis;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Serves any client through Spring's blocking connections, with a thread for each. */
final class TemplateTransport implements Transport {
  private static final int MAX_THREADS = 256;

  private final Threads threads = new Threads();
  private final ConnectionSource source;
  private final ScheduledThreadPoolExecutor loop =
      new ScheduledThreadPoolExecutor(1, threads.factory("loop", Thread::new));
  private final ExecutorService workers =
      new ThreadPoolExecutor(
          0,
          MAX_THREADS,
          5,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          threads.factory("worker", Thread::new));
  private @Nullable BorrowedConnection first;

  TemplateTransport(RedisConnectionFactory factory) {
    source = ConnectionSource.of(factory);
    loop.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  @Override
  public Deployment deployment() {
    return source.deployment();
  }

  @Override
  public int database() {
    return source.database();
  }

  @Override
  public ScheduledExecutorService start() {
    return loop;
  }

  @Override
  public boolean isWarmingUp() {
    return first != null && first.isHeldUpLocally();
  }

  @Override
  public int maxOpening() {
    // Each takes a place in the application's pool.
    return 2;
  }

  @Override
  public Link connect(Address address, Link.Listener listener) {
    BorrowedConnection connection = new BorrowedConnection(source, address, loop, workers);
    if (first == null) {
      first = connection;
    }
    return new TemplateLink(connection, source, listener);
  }

  @Override
  public Feed subscribe(Address address, byte[] channel, Feed.Listener listener) {
    return new TemplateFeed(
        new BorrowedConnection(source, address, loop, workers), source, channel, listener);
  }

  @Override
  public void close() {
    Threads.post(loop, workers::shutdown);
    loop.shutdown();
    threads.join();
  }
}
