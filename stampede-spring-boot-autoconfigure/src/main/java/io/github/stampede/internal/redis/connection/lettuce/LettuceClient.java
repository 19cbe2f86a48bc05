package io.github.stampede.internal.redis.connection.lettuce;

import io.github.stampede.internal.store.StoreException;
import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.models.partitions.Partitions;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.event.DefaultEventBus;
import io.lettuce.core.event.connection.ConnectionActivatedEvent;
import io.lettuce.core.event.connection.ReconnectFailedEvent;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.lettuce.core.sentinel.api.StatefulRedisSentinelConnection;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.handler.flush.FlushConsolidationHandler;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.data.redis.connection.convert.Converters;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import reactor.core.scheduler.Schedulers;

/** The store's own Lettuce client. Its methods that open a connection block. */
final class LettuceClient implements NettyCustomizer {
  private static final Logger log = LoggerFactory.getLogger(LettuceClient.class);

  private final String address;
  private final NettyCustomizer applicationCustomizer;
  private final Runnable onChannel;
  private final Runnable onCommandLost;
  private final Executor workers;
  private final ClientResources resources;
  private final LettuceConnectionFactory factory;
  private final AbstractRedisClient client;
  private final List<RedisURI> candidates;
  private final boolean discoversPrimary;
  private final Set<Channel> channels = ConcurrentHashMap.newKeySet();

  /** Where the primary was last found. Null if the client finds it by itself. */
  private volatile @Nullable RedisURI primary;

  private @Nullable StatefulRedisSentinelConnection<String, String> sentinel;

  /**
   * Makes the client, which connects to nothing yet.
   *
   * @param onChannel told whenever a connection is about to be opened
   * @param onCommandLost told whenever a connection closes under a command
   */
  LettuceClient(
      LettuceSettings settings,
      ClientResources.Builder resources,
      Executor workers,
      Runnable onChannel,
      Runnable onCommandLost) {
    this.address = settings.address();
    this.discoversPrimary = settings.discoversPrimary();
    this.applicationCustomizer = settings.applicationResources().nettyCustomizer();
    this.onChannel = onChannel;
    this.onCommandLost = onCommandLost;
    this.workers = workers;
    // Events are delivered at once: a late one would find an executor ended, and log an error.
    this.resources =
        resources
            .nettyCustomizer(this)
            .eventBus(new DefaultEventBus(Schedulers.immediate()))
            .build();
    this.factory = settings.start(this.resources, workers);
    this.client = factory.getRequiredNativeClient();
    this.candidates = settings.candidates(factory.getClientConfiguration());
    this.primary = candidates.isEmpty() ? null : candidates.get(0);
  }

  /**
   * Connects to the primary. Lettuce's {@code MasterReplica} does not say where it found it, and
   * the subscription needs that: {@code LettuceSettingsTest} fails if it goes to a replica.
   */
  StatefulConnection<byte[], byte[]> connect() {
    if (client instanceof RedisClusterClient cluster) {
      return cluster.connect(ByteArrayCodec.INSTANCE);
    } else if (candidates.isEmpty()) {
      return ((RedisClient) client).connect(ByteArrayCodec.INSTANCE);
    }
    return discoversPrimary ? connectToPrimaryOf(candidates.get(0)) : connectToStaticPrimary();
  }

  private StatefulConnection<byte[], byte[]> connectToStaticPrimary() {
    RuntimeException failure = new StoreException("none of the static nodes takes writes", null);
    for (RedisURI node : candidates) {
      try {
        StatefulRedisConnection<byte[], byte[]> opened = connectTo(node);
        if (candidates.size() == 1 || keepIfPrimary(opened)) {
          primary = node;
          return opened;
        }
      } catch (RuntimeException e) {
        failure = e;
      }
    }
    throw failure;
  }

  /** Connects to the configured host, or to its primary if it is a replica. */
  private StatefulConnection<byte[], byte[]> connectToPrimaryOf(RedisURI host) {
    StatefulRedisConnection<byte[], byte[]> configured;
    try {
      configured = connectTo(host);
    } catch (RuntimeException unreachable) {
      RedisURI known = Objects.requireNonNull(primary);
      if (known.equals(host)) {
        throw unreachable;
      }
      return connectTo(known);
    }
    try {
      Properties info = Converters.toProperties(configured.sync().info("replication"));
      if ("slave".equals(info.getProperty("role"))) {
        RedisURI named =
            RedisURI.builder(host)
                .withHost(info.getProperty("master_host"))
                .withPort(Integer.parseInt(info.getProperty("master_port")))
                .build();
        StatefulConnection<byte[], byte[]> opened = connectTo(named);
        primary = named;
        configured.closeAsync();
        return opened;
      }
    } catch (RuntimeException notFound) {
      // The heartbeat shows whether the configured host takes writes, and logs it if not.
    }
    primary = host;
    return configured;
  }

  private StatefulRedisConnection<byte[], byte[]> connectTo(RedisURI server) {
    return ((RedisClient) client).connect(ByteArrayCodec.INSTANCE, server);
  }

  private static boolean keepIfPrimary(StatefulRedisConnection<byte[], byte[]> opened) {
    boolean isPrimary = false;
    try {
      isPrimary = opened.sync().info("replication").contains("role:master");
      return isPrimary;
    } finally {
      if (!isPrimary) {
        opened.closeAsync();
      }
    }
  }

  StatefulRedisPubSubConnection<byte[], byte[]> connectPubSub() {
    if (client instanceof RedisClusterClient cluster) {
      return cluster.connectPubSub(ByteArrayCodec.INSTANCE);
    }
    RedisURI found = primary;
    return found == null
        ? ((RedisClient) client).connectPubSub(ByteArrayCodec.INSTANCE)
        : ((RedisClient) client).connectPubSub(ByteArrayCodec.INSTANCE, found);
  }

  /** Where a sentinel says that the primary is. For one thread at a time. */
  @Nullable SocketAddress askSentinel(String master) {
    StatefulRedisSentinelConnection<String, String> asked =
        sentinel != null ? sentinel : ((RedisClient) client).connectSentinel();
    sentinel = null;
    try {
      SocketAddress address = asked.sync().getMasterAddrByName(master);
      sentinel = asked;
      return address;
    } catch (RuntimeException e) {
      asked.closeAsync();
      throw e;
    }
  }

  /** Tells of each attempt to reconnect that fails, with the primary's name. */
  void onReconnectFailure(BiConsumer<String, Throwable> listener) {
    resources
        .eventBus()
        .get()
        .ofType(ReconnectFailedEvent.class)
        // Closing a connection cancels its attempt, which says nothing about the server.
        .filter(event -> !(event.getCause() instanceof CancellationException))
        .subscribe(event -> listener.accept(primaryAt(event.remoteAddress()), event.getCause()));
  }

  /** Tells of each connection that opens. A Cluster connection's listeners hear of only one. */
  void onConnected(Consumer<String> listener) {
    resources
        .eventBus()
        .get()
        .ofType(ConnectionActivatedEvent.class)
        .subscribe(event -> listener.accept(primaryAt(event.remoteAddress())));
  }

  /** Outside a Cluster the primary keeps one name, wherever a failover takes it. */
  private String primaryAt(SocketAddress server) {
    return client instanceof RedisClusterClient ? nameOf(server) : address;
  }

  /**
   * Cuts the connections to a Cluster's node, which Lettuce then remakes, and reloads the slots.
   * Lettuce does not notice a node that hangs, and would keep its commands queued.
   */
  CompletableFuture<?> reconnectNode(String name) {
    channels.stream()
        .filter(channel -> channel.isActive() && nameOf(channel.remoteAddress()).equals(name))
        .forEach(Channel::close);
    return reloadSlots();
  }

  /**
   * On a worker, since Lettuce begins by looking up the nodes' host names ({@code
   * LettuceClusterTest}).
   */
  CompletableFuture<?> reloadSlots() {
    return CompletableFuture.completedFuture((RedisClusterClient) client)
        .thenComposeAsync(RedisClusterClient::refreshPartitionsAsync, workers);
  }

  static Map<String, BitSet> slotsIn(Partitions partitions) {
    Map<String, BitSet> slots = new TreeMap<>();
    for (RedisClusterNode node : partitions) {
      if (node.getRole().isUpstream()) {
        String name = node.getUri().getHost() + ':' + node.getUri().getPort();
        BitSet owned = new BitSet();
        node.forEachSlot(owned::set);
        if (!owned.isEmpty()) {
          slots.put(name, owned);
        }
      }
    }
    return slots;
  }

  /**
   * Gives the connections a second to close. The factory would wait without limit, and after a
   * failover Lettuce may never report one as closed. Ending the event loop closes any that is left.
   */
  void close() {
    try {
      client.shutdownAsync().get(1, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException e) {
      log.debug("Lettuce did not close its connections", e);
    }
    factory.destroy();
    resources.shutdown(0, 1, TimeUnit.SECONDS);
  }

  @Override
  public void afterBootstrapInitialized(Bootstrap bootstrap) {
    applicationCustomizer.afterBootstrapInitialized(bootstrap);
  }

  @Override
  public void afterChannelInitialized(Channel channel) {
    applicationCustomizer.afterChannelInitialized(channel);
    PartialReplies.watch(channel);
    channel.pipeline().addFirst(new LostCommands(onCommandLost));
    if (client instanceof RedisClusterClient) {
      // Commands go to a Cluster one at a time, and this joins their writes.
      channel.pipeline().addFirst(new FlushConsolidationHandler(256, true));
      channels.add(channel);
      channel.closeFuture().addListener(closed -> channels.remove(channel));
    }
    onChannel.run();
  }

  private static String nameOf(@Nullable SocketAddress address) {
    return address instanceof InetSocketAddress server
        ? server.getHostString() + ':' + server.getPort()
        : String.valueOf(address);
  }
}
