package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.lettuce.LettuceCommands;
import io.github.stampede.internal.redis.connection.lettuce.LettuceSettings;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisCredentials;
import io.lettuce.core.RedisCredentialsProvider;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.bootstrap.Bootstrap;
import io.netty.resolver.AddressResolver;
import io.netty.resolver.AddressResolverGroup;
import io.netty.resolver.DefaultAddressResolverGroup;
import io.netty.resolver.DefaultNameResolver;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Promise;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisPassword;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.RedisStaticMasterReplicaConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.connection.lettuce.RedisCredentialsProviderFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** What works for the application's Lettuce client works for the store's own. */
@Tag("redis")
class LettuceSettingsTest {
  private static final Key KEY = new Key("products", "42");

  private final Logged logged = new Logged();
  private final RedisProcess server = RedisProcess.start();
  private final Nodes nodes = new Nodes();

  @AfterEach
  void stop() {
    try (logged;
        server) {
      nodes.close();
    }
  }

  @Test
  void aCredentialsProviderThatBlocksHoldsUpNoOtherConnection() throws Exception {
    Tokens tokens = new Tokens();
    StoreNode node = join(tokens);
    node.put(KEY, "value");
    tokens.fetched = new CompletableFuture<>();
    try {
      server.call("CLIENT", "KILL", "TYPE", "pubsub");
      eventually("a token to be fetched", () -> tokens.fetched.getNumberOfDependents() > 0);

      assertThat(node.store().get(KEY).get(10, SECONDS).bytes()).isNotNull();
    } finally {
      tokens.fetched.complete(RedisCredentials.just("first", "secret"));
    }
    Nodes.awaitHealthy(node);
  }

  @Test
  void aHostLookupThatBlocksHoldsUpNoOtherConnection() throws Exception {
    SlowLookups lookups = new SlowLookups();
    ClientResources resources =
        ClientResources.builder()
            .addressResolverGroup(DefaultAddressResolverGroup.INSTANCE)
            .nettyCustomizer(lookups)
            .build();
    try (Nodes own = new Nodes()) {
      StoreNode node =
          own.join(
              new LettuceConnectionFactory(
                  Client.standalone(server),
                  LettuceClientConfiguration.builder().clientResources(resources).build()),
              PATIENT);
      node.put(KEY, "value");
      lookups.answered = new CompletableFuture<>();
      try {
        server.call("CLIENT", "KILL", "TYPE", "pubsub");
        eventually(
            "a lookup or a new subscription",
            () ->
                lookups.answered.getNumberOfDependents() > 0
                    || node.count(new Notice.Reset()) >= 2);

        assertThat(node.store().get(KEY).get(10, SECONDS).bytes()).isNotNull();
      } finally {
        lookups.answered.complete(null);
      }
    } finally {
      resources.shutdown(0, 1, SECONDS);
    }
  }

  @Test
  void streamedCredentialsReachBothConnections() {
    Tokens tokens = new Tokens();
    join(tokens);

    tokens.renewed.tryEmitNext(RedisCredentials.just("second", "secret")).orThrow();

    eventually(
        "both to be the second user",
        () ->
            server
                    .text("CLIENT", "LIST")
                    .lines()
                    .filter(line -> line.contains("user=second"))
                    .count()
                == 2);
  }

  @Test
  void oneHostThatIsAReplicaLeadsToItsPrimaryIfReadFromIsSet() {
    try (RedisProcess replica =
        RedisProcess.start("--replicaof", server.host(), "" + server.port())) {
      RedisStandaloneConfiguration third = Client.standalone(replica);
      third.setDatabase(3);
      StoreNode node = nodes.start(Client.LETTUCE.factory(third), PATIENT);

      node.put(KEY, "value");
      assertThat(server.info("keyspace")).containsOnlyKeys("db3");
      Nodes.awaitHealthy(node);
      assertThat(server.list("PUBSUB", "CHANNELS")).isNotEmpty();

      replica.call("REPLICAOF", "NO", "ONE");
      server.call("REPLICAOF", replica.host(), "" + replica.port());
      node.store().evict(KEY).exceptionally(readOnly -> false).join();
      node.await(new Notice.Down());
      Nodes.awaitHealthy(node).put(KEY, "promoted");
      assertThat(node.values(KEY)).containsExactly("promoted");
      node.store().close();
    }
  }

  /** Nothing connects here. */
  @Test
  void serversThatNoGetterShowsAreFoundAllTheSame() {
    for (RedisConfiguration given :
        List.of(
            Client.standalone(server),
            new RedisStaticMasterReplicaConfiguration(server.host(), server.port()))) {
      LettuceCommands commands =
          new LettuceCommands(new LettuceSettings(new LettuceConnectionFactory(given), PATIENT));
      commands.close();

      assertThat(commands.address()).isEqualTo(server.address());
    }
  }

  @Test
  void aStaticReplicaThatIsDownCostsNoSubscription() {
    try (RedisProcess replica =
        RedisProcess.start("--replicaof", server.host(), "" + server.port())) {
      RedisStaticMasterReplicaConfiguration both =
          new RedisStaticMasterReplicaConfiguration(replica.host(), replica.port());
      both.addNode(server.host(), server.port());
      replica.kill();

      StoreNode node = nodes.join(Client.LETTUCE.factory(both), PATIENT);

      node.put(KEY, "value");
      node.await(new Notice.Evicted(KEY));
    }
  }

  @Test
  void aStaticNodeIsReachedWithTheApplicationsUserDatabaseAndClientName() {
    server.call("ACL", "SETUSER", "first", "on", ">secret", "+@all", "allkeys", "allchannels");
    RedisStaticMasterReplicaConfiguration node =
        new RedisStaticMasterReplicaConfiguration(server.host(), server.port());
    node.setDatabase(3);
    node.setUsername("first");
    node.setPassword(RedisPassword.of("secret"));

    nodes.join(
        new LettuceConnectionFactory(
            node, LettuceClientConfiguration.builder().clientName("shop").build()),
        PATIENT);

    assertThat(server.text("CLIENT", "LIST").lines().filter(line -> line.contains(" name=shop ")))
        .hasSize(2)
        .allMatch(line -> line.contains(" user=first ") && line.contains(" db=3 "));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void socketOptionsAreTheApplicationsButForTheConnectTimeout(boolean ownPeriods) {
    SocketOptions.Builder socket = SocketOptions.builder().keepAlive(true);
    if (ownPeriods) {
      socket
          .keepAlive(
              SocketOptions.KeepAliveOptions.builder().enable().idle(Duration.ofSeconds(7)).build())
          .tcpUserTimeout(SocketOptions.TcpUserTimeoutOptions.builder().enable().build());
    }
    List<Map<String, Object>> sockets = new CopyOnWriteArrayList<>();
    ClientResources resources =
        ClientResources.builder()
            .nettyCustomizer(
                new NettyCustomizer() {
                  @Override
                  public void afterBootstrapInitialized(Bootstrap bootstrap) {
                    Map<String, Object> options = new HashMap<>();
                    bootstrap
                        .config()
                        .options()
                        .forEach((key, value) -> options.put(key.name(), value));
                    sockets.add(options);
                  }
                })
            .build();
    try (Nodes own = new Nodes()) {
      LettuceConnectionFactory factory =
          new LettuceConnectionFactory(
              Client.standalone(server),
              LettuceClientConfiguration.builder()
                  .clientResources(resources)
                  .clientOptions(ClientOptions.builder().socketOptions(socket.build()).build())
                  .build());
      factory.start();
      factory.getConnection().ping();
      Map<String, Object> expected = sockets.remove(0);
      expected.put("CONNECT_TIMEOUT_MILLIS", (int) PATIENT.plusSeconds(2).toMillis());

      own.join(factory, PATIENT);

      assertThat(sockets).containsOnly(expected);
    } finally {
      resources.shutdown(0, 1, SECONDS);
    }
  }

  private StoreNode join(Tokens tokens) {
    for (String user : List.of("first", "second")) {
      server.call("ACL", "SETUSER", user, "on", ">secret", "+@all", "allkeys", "allchannels");
    }
    return nodes.join(
        new LettuceConnectionFactory(
            Client.standalone(server),
            LettuceClientConfiguration.builder()
                .redisCredentialsProviderFactory(tokens)
                .clientOptions(
                    ClientOptions.builder()
                        .reauthenticateBehavior(
                            ClientOptions.ReauthenticateBehavior.ON_NEW_CREDENTIALS)
                        .build())
                .build()),
        PATIENT);
  }

  /** Stands in for Netty's default resolver, which mostly looks a host up on the event loop. */
  private static final class SlowLookups extends AddressResolverGroup<InetSocketAddress>
      implements NettyCustomizer {
    volatile CompletableFuture<?> answered = CompletableFuture.completedFuture(null);

    @Override
    public void afterBootstrapInitialized(Bootstrap bootstrap) {
      bootstrap.resolver(this);
    }

    @Override
    protected AddressResolver<InetSocketAddress> newResolver(EventExecutor loop) {
      return new DefaultNameResolver(loop) {
        @Override
        protected void doResolve(String host, Promise<InetAddress> address) {
          loop.execute(
              () -> {
                answered.join();
                address.setSuccess(InetAddress.getLoopbackAddress());
              });
        }
      }.asAddressResolver();
    }
  }

  /** Like AWS's provider for IAM, it fetches its token on the thread that asks. */
  private static final class Tokens
      implements RedisCredentialsProviderFactory, RedisCredentialsProvider {
    final Sinks.Many<RedisCredentials> renewed = Sinks.many().replay().latest();
    volatile CompletableFuture<RedisCredentials> fetched =
        CompletableFuture.completedFuture(RedisCredentials.just("first", "secret"));

    @Override
    public RedisCredentialsProvider createCredentialsProvider(RedisConfiguration redis) {
      return this;
    }

    @Override
    public Mono<RedisCredentials> resolveCredentials() {
      return Mono.just(fetched.join());
    }

    @Override
    public boolean supportsStreaming() {
      return true;
    }

    @Override
    public Flux<RedisCredentials> credentials() {
      return renewed.asFlux();
    }
  }
}
