package io.github.stampede.internal.redis;

import static java.util.Objects.requireNonNull;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisURI;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.metrics.CommandLatencyRecorder;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.DefaultClientResources;
import io.lettuce.core.resource.SocketAddressResolver;
import io.netty.resolver.DefaultAddressResolverGroup;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.RedisSocketConfiguration;
import org.springframework.data.redis.connection.RedisStaticMasterReplicaConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ReflectionUtils;

/**
 * Copies the settings of the application's Lettuce client, and changes none. Neither Lettuce nor
 * Spring shows the URIs that hold the credentials, so those are read by reflection.
 */
final class LettuceSettings {
  private final LettuceConnectionFactory factory;
  private final Duration openingTime;
  private final @Nullable RedisStaticMasterReplicaConfiguration replicated;
  private final Deployment deployment;

  LettuceSettings(LettuceConnectionFactory factory, Duration openingTime) {
    this.factory = factory;
    this.openingTime = openingTime;
    replicated =
        field(factory, "configuration") instanceof RedisStaticMasterReplicaConfiguration nodes
            ? nodes
            : null;
    deployment = describe(factory, replicated);
  }

  Deployment deployment() {
    return deployment;
  }

  int database() {
    return factory.getDatabase();
  }

  ClientOptions options() {
    ClientOptions theirs = factory.getRequiredNativeClient().getOptions();
    return theirs
        .mutate()
        .autoReconnect(false)
        .disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS)
        .requestQueueSize(Integer.MAX_VALUE)
        .timeoutOptions(TimeoutOptions.builder().timeoutCommands(false).build())
        .socketOptions(theirs.getSocketOptions().mutate().connectTimeout(openingTime).build())
        .build();
  }

  /** All that decides where a connection goes, without the threads, tracing and meters. */
  ClientResources.Builder resources() {
    ClientResources theirs = factory.getRequiredNativeClient().getResources();
    return ClientResources.builder()
        .computationThreadPoolSize(DefaultClientResources.MIN_COMPUTATION_THREADS)
        .commandLatencyRecorder(CommandLatencyRecorder.disabled())
        .nettyCustomizer(theirs.nettyCustomizer())
        .addressResolverGroup(theirs.addressResolverGroup())
        .socketAddressResolver(new EagerResolver(theirs));
  }

  /** Fails while the factory is not running. */
  RedisURI uri(Address address) {
    AbstractRedisClient client = factory.getRequiredNativeClient();
    RedisURI model = model(client, address);
    RedisURI.Builder uri = RedisURI.builder(model).withTimeout(openingTime);
    if (deployment instanceof Deployment.Cluster) {
      uri.withHost(address.host()).withPort(address.port());
    }
    return uri.build();
  }

  private RedisURI model(AbstractRedisClient client, Address address) {
    if (client instanceof RedisClusterClient) {
      return (RedisURI)
          ((Iterable<?>) requireNonNull(field(client, "initialUris"))).iterator().next();
    }
    if (replicated != null) {
      Method maker =
          requireNonNull(
              ReflectionUtils.findMethod(
                  LettuceConnectionFactory.class,
                  "createRedisURIAndApplySettings",
                  String.class,
                  int.class));
      ReflectionUtils.makeAccessible(maker);
      return (RedisURI)
          requireNonNull(
              ReflectionUtils.invokeMethod(maker, factory, address.host(), address.port()));
    }
    RedisURI uri = (RedisURI) requireNonNull(field(client, "redisURI"));
    // Sentinels have credentials of their own, and no databases.
    return uri.getSentinels().stream()
        .filter(sentinel -> address.equals(new Address(sentinel.getHost(), sentinel.getPort())))
        .findFirst()
        .orElseGet(() -> withHost(uri, address));
  }

  /** A URI that only names sentinels can't be copied as it is. */
  private static RedisURI withHost(RedisURI uri, Address address) {
    if (uri.getSentinels().isEmpty()) {
      return uri;
    }
    RedisURI.Builder copy =
        RedisURI.Builder.redis(address.host(), address.port())
            .withSsl(uri)
            .withAuthentication(uri)
            .withDatabase(uri.getDatabase());
    return (uri.getClientName() == null ? copy : copy.withClientName(uri.getClientName())).build();
  }

  private static Deployment describe(
      LettuceConnectionFactory factory,
      @Nullable RedisStaticMasterReplicaConfiguration replicated) {
    RedisClusterConfiguration cluster = factory.getClusterConfiguration();
    RedisSentinelConfiguration sentinel = factory.getSentinelConfiguration();
    RedisSocketConfiguration socket = factory.getSocketConfiguration();
    if (cluster != null) {
      return new Deployment.Cluster(Address.of(cluster.getClusterNodes()));
    } else if (sentinel != null) {
      return new Deployment.Sentinel(
          Address.of(sentinel.getSentinels()),
          requireNonNull(requireNonNull(sentinel.getMaster()).getName()));
    } else if (replicated != null) {
      return new Deployment.Fixed(
          replicated.getNodes().stream()
              .map(node -> new Address(node.getHostName(), node.getPort()))
              .toList());
    }
    return new Deployment.Fixed(
        List.of(
            socket != null
                ? new Address(socket.getSocket(), 0)
                : new Address(factory.getHostName(), factory.getPort())));
  }

  private static @Nullable Object field(Object owner, String name) {
    return new DirectFieldAccessor(owner).getPropertyValue(name);
  }

  /** Netty's default resolver would block the loop, and every timeout with it. */
  private static final class EagerResolver extends SocketAddressResolver {
    private final ClientResources theirs;

    EagerResolver(ClientResources theirs) {
      this.theirs = theirs;
    }

    @Override
    public SocketAddress resolve(RedisURI uri) {
      SocketAddress address = theirs.socketAddressResolver().resolve(uri);
      if (theirs.addressResolverGroup() instanceof DefaultAddressResolverGroup
          && address instanceof InetSocketAddress named
          && named.isUnresolved()) {
        try {
          return new InetSocketAddress(
              InetAddress.getByName(named.getHostString()), named.getPort());
        } catch (UnknownHostException e) {
          throw new UncheckedIOException(e);
        }
      }
      return address;
    }
  }
}
