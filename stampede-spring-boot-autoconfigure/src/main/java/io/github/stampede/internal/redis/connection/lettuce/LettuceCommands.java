package io.github.stampede.internal.redis.connection.lettuce;

import io.github.stampede.internal.redis.connection.ClientThreads;
import io.github.stampede.internal.redis.connection.Command;
import io.github.stampede.internal.redis.connection.NoReply;
import io.github.stampede.internal.redis.connection.RedisCommands;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.lettuce.core.resource.DefaultEventLoopGroupProvider;
import io.lettuce.core.resource.ThreadFactoryProvider;
import io.lettuce.core.resource.Transports;
import io.netty.channel.EventLoop;
import io.netty.util.HashedWheelTimer;
import io.netty.util.Timer;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Sends commands on one Lettuce connection, whose event loop is the store's loop. Lettuce follows a
 * Cluster's slots and redirections, and remakes a connection that is lost.
 */
public final class LettuceCommands implements RedisCommands {
  private static final long SLOT_RELOAD_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** A cold JVM is excused for this long at most, in case it is a host lookup that hangs. */
  private static final long WARM_UP_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final LettuceSettings settings;
  private final ClientThreads threads = new ClientThreads();
  private final ThreadFactoryProvider threadNames =
      pool -> task -> threads.adopt(pool, new FastThreadLocalThread(task));
  private final DefaultEventLoopGroupProvider loops =
      new DefaultEventLoopGroupProvider(1, threadNames);
  private final ExecutorService workers = threads.workers();
  private final EventLoop loop = loops.allocate(Transports.eventLoopGroupClass()).next();

  /** Lettuce's own timer ticks every 100 ms, and calls would wait that long for each reconnect. */
  private final Timer reconnects =
      new HashedWheelTimer(threads.factory("timer"), 10, TimeUnit.MILLISECONDS);

  private final long warmBy = System.nanoTime() + WARM_UP_NANOS;

  private final @Nullable SentinelWatch sentinels;

  /** By primary, each until a connection to it opens. */
  private final Map<String, Throwable> reconnectFailures = new HashMap<>();

  private final Function<String, @Nullable Throwable> reconnectFailureOf = reconnectFailures::get;
  private final Map<String, Long> partialBytes = new ConcurrentHashMap<>();

  private volatile boolean warm;
  private volatile long disconnections;
  private @Nullable LettuceClient client;
  private boolean closed;
  private @Nullable StatefulConnection<byte[], byte[]> connection;

  /** Opened when it is first needed. */
  private @Nullable CompletableFuture<StatefulConnection<byte[], byte[]>> spare;

  /** The commands that wait for the connection that is being opened, or null if none is. */
  private @Nullable List<Command> waiting;

  private CompletableFuture<?> slotRefresh = CompletableFuture.completedFuture(null);
  private long slotsLoadedAt = System.nanoTime();

  public LettuceCommands(LettuceSettings settings) {
    this.settings = settings;
    String master = settings.sentinelMaster();
    sentinels =
        master == null
            ? null
            : new SentinelWatch(
                () -> offLoop(() -> client().askSentinel(master)),
                loop,
                settings.timeout().toNanos() / 4,
                this::disconnect);
  }

  @Override
  public ScheduledExecutorService loop() {
    return loop;
  }

  @Override
  public String address() {
    return settings.address();
  }

  @Override
  public int database() {
    return settings.database();
  }

  @Override
  public Map<String, BitSet> slots() {
    return connection instanceof StatefulRedisClusterConnection<?, ?> cluster
        ? LettuceClient.slotsIn(cluster.getPartitions())
        : Map.of();
  }

  @Override
  public boolean isWarmingUp() {
    return !warm && System.nanoTime() - warmBy < 0;
  }

  @Override
  public long disconnections() {
    return disconnections;
  }

  @Override
  public void send(List<Command> commands) {
    if (sentinels == null) {
      sendNow(commands);
    } else {
      sentinels.beforeSending(() -> sendNow(commands));
    }
  }

  @Override
  public void sendOnSpare(List<Command> commands) {
    if (spare == null || spare.isCompletedExceptionally()) {
      spare = open(LettuceClient::connect, () -> {});
    }
    spare.thenAcceptAsync(
        opened -> commands.forEach(command -> opened.dispatch(adapt(command))), loop);
  }

  @Override
  public boolean pipelines() {
    return true;
  }

  @Override
  public boolean showsPartialReplies() {
    return true;
  }

  @Override
  public long takePartialReplyBytes(String primary) {
    return Objects.requireNonNullElse(partialBytes.remove(primary), 0L);
  }

  private void sendNow(List<Command> commands) {
    if (connection != null && !settings.isRunning()) {
      disconnect();
    }
    if (connection instanceof StatefulRedisClusterConnection<byte[], byte[]> cluster) {
      commands.forEach(command -> sendToCluster(cluster, command));
    } else if (connection == null) {
      connectFor(commands);
    } else if (commands.size() == 1) {
      connection.dispatch(adapt(commands.get(0)));
    } else {
      connection.dispatch(commands.stream().map(this::adapt).toList());
    }
  }

  private void sendToCluster(
      StatefulRedisClusterConnection<byte[], byte[]> cluster, Command command) {
    // A clear needs every primary, and no redirection may lead to a new one (LettuceClusterTest).
    // Lettuce's periodic reload would ask every node of the Cluster even while this one is idle.
    if (command.verb() == Command.Verb.CLUSTER
        && System.nanoTime() - slotsLoadedAt >= SLOT_RELOAD_NANOS
        && slotRefresh.isDone()) {
      slotsLoadedAt = System.nanoTime();
      slotRefresh = Objects.requireNonNull(client).reloadSlots();
    }
    LettuceCommand adapted = adapt(command);
    if (command.verb().takesKeys()) {
      cluster.dispatch(adapted);
      return;
    }
    int colon = command.primary().lastIndexOf(':');
    cluster
        .getConnectionAsync(
            command.primary().substring(0, colon),
            Integer.parseInt(command.primary().substring(colon + 1)))
        .thenAccept(node -> node.dispatch(adapted))
        .exceptionally(
            failure -> {
              adapted.completeExceptionally(failure);
              return null;
            });
  }

  private LettuceCommand adapt(Command command) {
    return new LettuceCommand(command, loop, reconnectFailureOf, partialBytes);
  }

  private void reconnectFailed(String primary, Throwable cause) {
    reconnectFailures.keySet().retainAll(slots().keySet()); // A replaced primary may never return.
    reconnectFailures.put(primary, cause);
  }

  private void connectFor(List<Command> commands) {
    if (waiting != null) {
      waiting.addAll(commands);
      return;
    }
    List<Command> held = new ArrayList<>(commands);
    waiting = held;
    open(LettuceClient::connect, this::disconnected)
        .whenCompleteAsync(
            (opened, failure) -> {
              warm = true;
              waiting = null;
              if (failure == null) {
                connection = opened;
                sendNow(held);
              } else {
                NoReply none = new NoReply(NoReply.Reason.UNREACHABLE, failure);
                held.forEach(command -> command.onReply().accept(none));
              }
            },
            loop);
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only the loop writes it.
  private void disconnected() {
    disconnections++;
  }

  private void disconnect() {
    if (spare != null) {
      spare.thenAcceptAsync(StatefulConnection::closeAsync, loop);
      spare = null;
    }
    if (connection != null) {
      StatefulConnection<byte[], byte[]> old = connection;
      connection = null;
      disconnected();
      // Later, as this may be called while Lettuce is decoding the connection's replies.
      ClientThreads.post(loop, old::closeAsync);
    }
  }

  @Override
  public void reconnect(String primary) {
    if (!(connection instanceof StatefulRedisClusterConnection)) {
      disconnect();
    } else if (slotRefresh.isDone()) {
      slotRefresh = Objects.requireNonNull(client).reconnectNode(primary);
    }
  }

  @Override
  public Runnable subscribe(List<byte[]> channels, Subscriber subscriber) {
    CompletableFuture<StatefulRedisPubSubConnection<byte[], byte[]>> opening =
        open(
            LettuceClient::connectPubSub,
            () -> subscriber.lost(new IOException("the connection was closed")));
    opening
        .thenCompose(
            opened -> {
              opened.addListener(
                  new RedisPubSubAdapter<>() {
                    @Override
                    public void subscribed(byte[] channel, long count) {
                      ClientThreads.post(loop, () -> subscriber.subscribed(channel));
                    }

                    @Override
                    public void message(byte[] channel, byte[] message) {
                      ClientThreads.post(loop, () -> subscriber.received(channel, message));
                    }
                  });
              return opened.async().subscribe(channels.toArray(byte[][]::new));
            })
        .exceptionally(
            failure -> {
              ClientThreads.post(loop, () -> subscriber.lost(failure));
              return null;
            });
    return () -> opening.thenAcceptAsync(StatefulConnection::closeAsync, loop);
  }

  private <C extends StatefulConnection<byte[], byte[]>> CompletableFuture<C> open(
      Function<LettuceClient, C> opener, Runnable onLost) {
    RedisConnectionStateListener listener =
        new RedisConnectionStateListener() {
          @Override
          public void onRedisDisconnected(RedisChannelHandler<?, ?> handler) {
            ClientThreads.post(loop, onLost);
          }
        };
    return offLoop(
        () -> {
          C opened = opener.apply(client());
          opened.addListener(listener);
          return opened;
        });
  }

  /** For a call that blocks. If no worker takes it the future fails, where supplyAsync throws. */
  private <T extends @Nullable Object> CompletableFuture<T> offLoop(Supplier<T> call) {
    return CompletableFuture.completedFuture(call).thenApplyAsync(Supplier::get, workers);
  }

  private synchronized LettuceClient client() {
    if (closed || !settings.isRunning()) {
      throw new IllegalStateException("the connection factory is not running");
    }
    if (client == null) {
      client =
          new LettuceClient(
              settings,
              settings
                  .resources()
                  .eventLoopGroupProvider(loops)
                  .threadFactoryProvider(threadNames)
                  .timer(reconnects),
              workers,
              () -> warm = true,
              () -> ClientThreads.post(loop, this::disconnected));
      client.onConnected(
          primary -> ClientThreads.post(loop, () -> reconnectFailures.remove(primary)));
      client.onReconnectFailure(
          (primary, cause) -> ClientThreads.post(loop, () -> reconnectFailed(primary, cause)));
    }
    return client;
  }

  @Override
  public void close() {
    LettuceClient own;
    synchronized (this) {
      closed = true;
      own = client;
    }
    // After what the loop still has to do, and off the loop, as shutting down blocks.
    Runnable end =
        () -> {
          workers.shutdownNow();
          threads.factory("close").newThread(() -> shutDown(own)).start();
        };
    ClientThreads.post(
        loop,
        () -> {
          disconnect(); // Left to the client, a Cluster's connections close twice, with warnings.
          ClientThreads.post(loop, end);
        });
    threads.join();
  }

  private void shutDown(@Nullable LettuceClient own) {
    if (own != null) {
      own.close();
    }
    // The loop first, as a connection that it closes may still ask for a reconnect.
    loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(1, TimeUnit.SECONDS);
    reconnects.stop();
  }
}
