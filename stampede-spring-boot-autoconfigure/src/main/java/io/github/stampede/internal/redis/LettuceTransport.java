package io.github.stampede.internal.redis;

import static java.util.Objects.requireNonNull;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.resource.DefaultEventLoopGroupProvider;
import io.lettuce.core.resource.ThreadFactoryProvider;
import io.lettuce.core.resource.Transports;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/**
 * Connections of our own, on an event loop of our own, made with the settings of the application's
 * Lettuce client. That client buffers, retries and times out as the application likes, which is not
 * as a cache needs.
 */
final class LettuceTransport implements Transport {
  private static final int CONNECTORS = 4;

  private final Threads threads = new Threads();
  private final ThreadFactoryProvider names =
      pool -> threads.factory(pool, FastThreadLocalThread::new);
  private final DefaultEventLoopGroupProvider loops = new DefaultEventLoopGroupProvider(1, names);
  private final LettuceSettings settings;
  private final ThreadPoolExecutor connector;
  private volatile @Nullable EventLoop loop;
  private volatile boolean warm;
  private @Nullable RedisClient client;
  private boolean closed;

  LettuceTransport(RedisConnectionFactory factory, Duration timeout) {
    settings = new LettuceSettings((LettuceConnectionFactory) factory, timeout.plus(OPENING_TIME));
    connector =
        new ThreadPoolExecutor(
            CONNECTORS,
            CONNECTORS,
            5,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(1024),
            threads.factory("connect", Thread::new));
    connector.allowCoreThreadTimeOut(true);
  }

  @Override
  public Deployment deployment() {
    return settings.deployment();
  }

  @Override
  public int database() {
    return settings.database();
  }

  @Override
  public ScheduledExecutorService start() {
    EventLoop started = loops.allocate(Transports.eventLoopGroupClass()).next();
    loop = started;
    return started;
  }

  @Override
  public boolean isWarmingUp() {
    return !warm;
  }

  @Override
  public int maxOpening() {
    return 16;
  }

  @Override
  public Link connect(Address address, Link.Listener listener) {
    return new LettuceLink(
        open(address, (own, uri) -> own.connectAsync(ByteArrayCodec.INSTANCE, uri)),
        requireNonNull(loop),
        listener);
  }

  @Override
  public Feed subscribe(Address address, byte[] channel, Feed.Listener listener) {
    return new LettuceFeed(
        open(address, (own, uri) -> own.connectPubSubAsync(ByteArrayCodec.INSTANCE, uri)),
        channel,
        requireNonNull(loop),
        listener);
  }

  /** Off the loop, as looking up a host or credentials may block. */
  private <C> CompletableFuture<C> open(
      Address address, BiFunction<RedisClient, RedisURI, CompletionStage<C>> opener) {
    Supplier<CompletionStage<C>> task =
        () -> {
          try {
            return opener.apply(client(), settings.uri(address));
          } finally {
            warm = true;
          }
        };
    try {
      return CompletableFuture.supplyAsync(task, connector).thenCompose(opening -> opening);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private synchronized RedisClient client() {
    if (closed) {
      throw new IllegalStateException("The store is closed");
    }
    if (client == null) {
      ClientOptions options = settings.options();
      client =
          RedisClient.create(
              settings
                  .resources()
                  .eventLoopGroupProvider(loops)
                  .threadFactoryProvider(names)
                  .build());
      client.setOptions(options);
    }
    return client;
  }

  @Override
  public void close() {
    RedisClient own;
    synchronized (this) {
      closed = true;
      own = client;
    }
    connector.shutdownNow();
    // On the loop, where connections are closed too: Lettuce warns if two threads close one.
    Threads.post(requireNonNull(loop), () -> shutDown(own));
    threads.join();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Joining the threads shows the outcome.
  private void shutDown(@Nullable RedisClient own) {
    if (own == null) {
      loops.shutdown(0, 1, TimeUnit.SECONDS);
      return;
    }
    own.shutdownAsync(0, 1, TimeUnit.SECONDS)
        .whenComplete(
            (done, failure) -> {
              loops.shutdown(0, 1, TimeUnit.SECONDS);
              own.getResources().shutdown(0, 1, TimeUnit.SECONDS);
            });
  }
}
