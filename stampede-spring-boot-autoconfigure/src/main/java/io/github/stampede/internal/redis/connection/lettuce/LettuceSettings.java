package io.github.stampede.internal.redis.connection.lettuce;

import io.github.stampede.internal.redis.connection.RedisCommands;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.ClusterTopologyRefreshOptions;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.metrics.CommandLatencyRecorder;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.DefaultClientResources;
import io.lettuce.core.resource.Delay;
import io.lettuce.core.resource.SocketAddressResolver;
import io.netty.resolver.DefaultAddressResolverGroup;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration.WithAuthentication;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisNode;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.RedisSocketConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.RedisStaticMasterReplicaConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/**
 * Makes a connection factory for the same Redis as the application's, with its credentials and TLS.
 * The application's own client buffers commands while Redis is away, and sends them late or twice.
 * A cache needs them to fail at once, so the copy has its own options.
 */
public final class LettuceSettings {
  private static final Duration RECONNECT_PAUSE = Duration.ofMillis(250);

  /** A server that answers, but ever later, must not make commands pile up without bound. */
  private static final int MOST_QUEUED = 200_000;

  private final LettuceConnectionFactory theirs;
  private final Duration timeout;
  private final Duration openingTime;
  private final RedisConfiguration configuration;

  public LettuceSettings(RedisConnectionFactory factory, Duration timeout) {
    theirs = (LettuceConnectionFactory) factory;
    this.timeout = timeout;
    // Netty takes the connect timeout as an int of milliseconds, which is about 25 days.
    openingTime =
        Duration.ofMillis(
            Math.min(Integer.MAX_VALUE, timeout.plus(RedisCommands.OPENING_TIME).toMillis()));
    configuration = configurationOf(theirs);
  }

  /** A subclass that makes its own connections or client has settings that no getter shows. */
  public static boolean canCopy(RedisConnectionFactory factory) {
    return factory instanceof LettuceConnectionFactory
        // Boot 3.2 to 3.4 lack one or both of these.
        && ClassUtils.hasAtLeastOneMethodWithName(ClientOptions.Builder.class, "replayFilter")
        && ClassUtils.hasMethod(LettuceClientConfiguration.class, "getVerifyMode")
        && Stream.of("getConnection", "createClient")
            .map(name -> ReflectionUtils.findMethod(factory.getClass(), name))
            .allMatch(
                method ->
                    method != null && method.getDeclaringClass() == LettuceConnectionFactory.class);
  }

  private static RedisConfiguration configurationOf(LettuceConnectionFactory factory) {
    if (factory.getClusterConfiguration() != null) {
      return factory.getClusterConfiguration();
    } else if (factory.getSentinelConfiguration() != null) {
      return factory.getSentinelConfiguration();
    } else if (factory.getSocketConfiguration() != null) {
      return factory.getSocketConfiguration();
    }
    // No getter shows static replicas, or a server that was given as a plain RedisConfiguration:
    // getStandaloneConfiguration() then says localhost:6379. See LettuceSettingsTest.
    Object given = new DirectFieldAccessor(factory).getPropertyValue("configuration");
    return given instanceof RedisConfiguration own ? own : factory.getStandaloneConfiguration();
  }

  boolean isRunning() {
    return theirs.isRunning();
  }

  int database() {
    return theirs.getDatabase();
  }

  Duration timeout() {
    return timeout;
  }

  /** The name by which sentinels know the primary, if there are any. */
  @Nullable String sentinelMaster() {
    RedisSentinelConfiguration sentinel = theirs.getSentinelConfiguration();
    return sentinel == null ? null : Objects.requireNonNull(sentinel.getMaster()).getName();
  }

  String address() {
    if (configuration instanceof RedisSocketConfiguration socket) {
      return socket.getSocket();
    } else if (configuration instanceof RedisSentinelConfiguration) {
      return "'" + sentinelMaster() + "' (spring.data.redis.sentinel.master)";
    }
    Stream<String> names =
        configuration instanceof RedisClusterConfiguration cluster
            ? cluster.getClusterNodes().stream().map(RedisNode::asString)
            : hosts().stream().map(host -> host.getHostName() + ':' + host.getPort());
    return names.collect(Collectors.joining(", "));
  }

  /** The one server or the static nodes. None for a socket, sentinels or a Cluster. */
  private List<RedisStandaloneConfiguration> hosts() {
    if (configuration instanceof RedisStaticMasterReplicaConfiguration replicated) {
      return replicated.getNodes();
    }
    return configuration instanceof RedisStandaloneConfiguration server
        ? List.of(server)
        : List.of();
  }

  /** Given one host and a {@code ReadFrom}, the application's client asks it for the primary. */
  boolean discoversPrimary() {
    return hosts().size() == 1 && theirs.getClientConfiguration().getReadFrom().isPresent();
  }

  /** The hosts among which to look for the primary. None if the client finds it by itself. */
  List<RedisURI> candidates(LettuceClientConfiguration client) {
    if (!discoversPrimary() && !(configuration instanceof RedisStaticMasterReplicaConfiguration)) {
      return List.of();
    }
    return hosts().stream().map(host -> uriOf(host, client)).toList();
  }

  /** Spring's factory builds the same URI, but no getter shows it. */
  private RedisURI uriOf(RedisStandaloneConfiguration host, LettuceClientConfiguration client) {
    RedisURI.Builder uri =
        RedisURI.Builder.redis(host.getHostName(), host.getPort())
            .withDatabase(database())
            .withSsl(client.isUseSsl())
            .withVerifyPeer(client.getVerifyMode())
            .withStartTls(client.isStartTls())
            .withTimeout(openingTime);
    client.getClientName().ifPresent(uri::withClientName);
    WithAuthentication user = (WithAuthentication) configuration;
    Optional<char[]> password = user.getPassword().toOptional();
    if (StringUtils.hasText(user.getUsername())) {
      uri.withAuthentication(user.getUsername(), password.orElse(new char[0]));
    } else {
      password.ifPresent(uri::withPassword);
    }
    client
        .getRedisCredentialsProviderFactory()
        .map(credentials -> credentials.createCredentialsProvider(configuration))
        .ifPresent(uri::withAuthentication);
    return uri.build();
  }

  /**
   * The application's resources, without its threads, tracing and meters. Fails while it is
   * stopped.
   */
  ClientResources applicationResources() {
    return theirs.getRequiredNativeClient().getResources();
  }

  ClientResources.Builder resources() {
    ClientResources given = applicationResources();
    return ClientResources.builder()
        .computationThreadPoolSize(DefaultClientResources.MIN_COMPUTATION_THREADS)
        .commandLatencyRecorder(CommandLatencyRecorder.disabled())
        .reconnectDelay(Delay.exponential(Duration.ZERO, RECONNECT_PAUSE, 4, TimeUnit.MILLISECONDS))
        .addressResolverGroup(given.addressResolverGroup())
        .socketAddressResolver(new EagerResolver(given));
  }

  /** Starts the copy. It asks for credentials on the workers. */
  LettuceConnectionFactory start(ClientResources resources, Executor workers) {
    LettuceClientConfiguration given = theirs.getClientConfiguration();
    LettuceClientConfiguration.LettuceClientConfigurationBuilder client =
        LettuceClientConfiguration.builder()
            .clientResources(resources)
            .clientOptions(options())
            .commandTimeout(openingTime)
            .shutdownQuietPeriod(Duration.ZERO);
    given.getClientName().ifPresent(client::clientName);
    given
        .getRedisCredentialsProviderFactory()
        .map(credentials -> new OffLoopCredentials(credentials, workers))
        .ifPresent(client::redisCredentialsProviderFactory);
    if (given.isUseSsl()) {
      LettuceClientConfiguration.LettuceSslClientConfigurationBuilder ssl =
          client.useSsl().verifyPeer(given.getVerifyMode());
      if (given.isStartTls()) {
        ssl.startTls();
      }
    }
    LettuceConnectionFactory copy = new LettuceConnectionFactory(configuration, client.build());
    copy.start();
    return copy;
  }

  private ClientOptions options() {
    ClientOptions given = theirs.getRequiredNativeClient().getOptions();
    ClientOptions.Builder options =
        given instanceof ClusterClientOptions cluster
            ? cluster
                .mutate()
                .validateClusterNodeMembership(false)
                .nodeFilter(cluster.getNodeFilter().and(node -> !isDeadAndReplaced(node)))
                .topologyRefreshOptions(refreshing(cluster))
            : given.mutate();
    return options
        .autoReconnect(true)
        .replayFilter(LostCommands::fail)
        .disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS)
        .suspendReconnectOnProtocolFailure(false)
        .requestQueueSize(MOST_QUEUED)
        .timeoutOptions(TimeoutOptions.builder().timeoutCommands(false).build())
        .socketOptions(withOpeningTime(given.getSocketOptions()))
        .build();
  }

  /**
   * Lettuce's {@code mutate()} would drop the TCP user timeout and the keep-alive periods ({@code
   * LettuceSettingsTest}).
   */
  private SocketOptions withOpeningTime(SocketOptions given) {
    return new SocketOptions(given) {
      @Override
      public Duration getConnectTimeout() {
        return openingTime;
      }
    };
  }

  /**
   * Lettuce would try to reconnect to such a node for as long as the Cluster remembers it, and
   * reload the slots from every other node after each attempt ({@code IdleTopologyTest}).
   */
  private static boolean isDeadAndReplaced(RedisClusterNode node) {
    return node.is(RedisClusterNode.NodeFlag.FAIL) && node.hasNoSlots();
  }

  private static ClusterTopologyRefreshOptions refreshing(ClusterClientOptions given) {
    return ClusterTopologyRefreshOptions.builder()
        .dynamicRefreshSources(given.getTopologyRefreshOptions().useDynamicRefreshSources())
        .enableAllAdaptiveRefreshTriggers()
        .adaptiveRefreshTriggersTimeout(RECONNECT_PAUSE)
        .build();
  }

  /**
   * Netty's default resolver would block the loop, and every timeout with it ({@code
   * LettuceSettingsTest}).
   */
  private static final class EagerResolver extends SocketAddressResolver {
    private final ClientResources given;

    EagerResolver(ClientResources given) {
      this.given = given;
    }

    @Override
    public SocketAddress resolve(RedisURI uri) {
      SocketAddress address = given.socketAddressResolver().resolve(uri);
      return given.addressResolverGroup() instanceof DefaultAddressResolverGroup
              && address instanceof InetSocketAddress named
              && named.isUnresolved()
          ? new InetSocketAddress(named.getHostString(), named.getPort())
          : address;
    }
  }
}
