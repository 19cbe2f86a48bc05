package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.redis.Nodes.assertFails;
import static io.github.stampede.internal.redis.Nodes.awaitHealthy;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static io.github.stampede.internal.store.StoreNode.miss;
import static io.github.stampede.internal.store.StoreNode.write;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.RespConnection;
import io.github.stampede.testbed.Service;
import io.github.stampede.testbed.ServiceProxy;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.resource.EpollProvider;
import io.lettuce.core.resource.KqueueProvider;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisSocketConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.RedisStaticMasterReplicaConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

@Tag("redis")
class AccessTest {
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

  @ParameterizedTest
  @EnumSource
  void aWrongPasswordIsToldOnceAndCanBePutRight(Client client) {
    allow("+@all", "allkeys", "allchannels", "resetpass", ">another");
    StoreNode node = start(client);

    assertFails(node.store().get(KEY));
    awaitProbes();
    assertThat(logged.about(server.address()))
        .singleElement()
        .asString()
        .contains("WRONGPASS", "spring.data.redis.password")
        .doesNotContain("secret");
    allow(">secret");
    awaitHealthy(node).put(KEY, "value");
  }

  @ParameterizedTest
  @EnumSource
  void forbiddenScriptsAreAnOutageThatIsToldOnce(Client client) {
    allow("+@all", "allkeys", "allchannels");
    StoreNode node = awaitHealthy(start(client));
    allow("-@scripting");

    assertFails(node.store().evict(KEY));
    assertThat(node.store().isDown(KEY)).isTrue();
    awaitProbes();
    assertThat(logged.about(server.address()))
        .singleElement()
        .asString()
        .contains("NOPERM", "must allow scripts");
  }

  /** Redisson logs the refusal itself, and does not pass it on. */
  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "JEDIS"})
  void forbiddenChannelsLeaveTheCacheWorkingWithoutNotices(Client client) {
    allow("+@all", "allkeys", "resetchannels");
    StoreNode node = start(client);

    LoadGrant grant = node.grant(KEY, miss(1));
    assertThat(node.store().acquire(KEY, miss(2)).join()).isInstanceOf(LeaseAnswer.Busy.class);
    assertThat(node.store().fill(KEY, grant, write("value")).join()).isPresent();
    assertThat(node.store().evict(KEY).join()).isTrue();
    assertToldOnceOfSubscribingAndPublishing();
    assertThat(node.heard()).isEmpty();
    assertThat(System.nanoTime() - node.store().heardAt())
        .isGreaterThan(Duration.ofDays(1).toNanos());
  }

  @ParameterizedTest
  @EnumSource
  void aDatabaseHasItsOwnKeysAndNotices(Client client) {
    RedisStandaloneConfiguration third = Client.standalone(server);
    third.setDatabase(3);
    StoreNode node = nodes.join(client.factory(third), PATIENT);
    StoreNode other = nodes.join(client, server, PATIENT);

    node.put(KEY, "value");
    other.store().evictTag("barrier").join();

    node.await(new Notice.Evicted(KEY));
    assertThat(other.await(new Notice.TagEvicted("barrier")).heard())
        .doesNotContain(new Notice.Evicted(KEY));
    assertThat(other.values(KEY)).isEmpty();
  }

  @Test
  void lettuceReachesAUnixSocketOrSaysThatItNeedsANativeTransport(@TempDir Path directory) {
    String socket = directory.resolve("redis.sock").toString();
    try (RedisProcess local = RedisProcess.start("--unixsocket", socket)) {
      StoreNode node =
          nodes.start(Client.LETTUCE.factory(new RedisSocketConfiguration(socket)), PATIENT);

      if (EpollProvider.isAvailable() || KqueueProvider.isAvailable()) {
        awaitHealthy(node).put(KEY, "value");
        assertThat(local.number("EXISTS", nodes.name(KEY))).isOne();
      } else {
        assertFails(node.store().get(KEY));
        assertThat(logged.about(socket)).singleElement().asString().contains("epoll");
      }
      node.store().close();
    }
  }

  @Test
  void ofStaticNodesTheOneThatTakesWritesIsUsed() {
    try (RedisProcess replica =
        RedisProcess.start("--replicaof", server.host(), "" + server.port())) {
      RedisStaticMasterReplicaConfiguration both =
          new RedisStaticMasterReplicaConfiguration(replica.host(), replica.port());
      both.addNode(server.host(), server.port());
      StoreNode node = nodes.join(Client.LETTUCE.factory(both), PATIENT);

      node.put(KEY, "value");
      assertThat(node.values(KEY)).containsExactly("value");
      assertThat(replica.commandCount("get")).isZero();
      replica.call("REPLICAOF", "NO", "ONE");
      server.kill();

      eventually("a second reset", () -> node.count(new Notice.Reset()) >= 2);
      awaitHealthy(node).put(KEY, "promoted");
      node.store().close();
    }
  }

  @Test
  void theApplicationsClientIsLeftAsItWas() {
    LettuceConnectionFactory factory =
        (LettuceConnectionFactory) Client.LETTUCE.factory(Client.standalone(server));
    factory.start();
    ClientOptions options = factory.getRequiredNativeClient().getOptions();

    nodes.join(factory, PATIENT).store().close();

    assertThat(factory.getRequiredNativeClient().getOptions()).isSameAs(options);
    assertThat(new StringRedisTemplate(factory).opsForValue().increment("theirs")).isOne();
  }

  @Test
  void aFactoryOfAnUnknownKindIsServedThroughItsConnections() {
    LettuceConnectionFactory hidden = new LettuceConnectionFactory(Client.standalone(server));
    hidden.start();
    ProxyFactory wrapper = new ProxyFactory(hidden);
    StoreNode node = nodes.join((RedisConnectionFactory) wrapper.getProxy(), PATIENT);
    List<Key> keys = IntStream.range(0, 20).mapToObj(i -> new Key("products", "k" + i)).toList();

    assertThat(keys.stream().map(key -> node.store().put(key, write("value"), null)).toList())
        .allMatch(CompletableFuture::join);
    assertThat(node.store().fill(KEY, node.grant(KEY, miss(1)), write("value")).join()).isPresent();
    assertThat(node.values(KEY)).containsExactly("value");
    assertThat(node.store().clear("products").join()).isTrue();
    assertThat(awaitHealthy(node).await(new Notice.Cleared("products")).values(KEY)).isEmpty();
  }

  @Test
  void theApplicationsPoolNeverGetsAConnectionThatTheStoreHasSpoiled() {
    RedisStandaloneConfiguration third = Client.standalone(server);
    third.setDatabase(3);
    RedisConnectionFactory factory = Client.JEDIS.factory(third);
    StoreNode node = nodes.join(factory, PATIENT);
    server.call("CLIENT", "KILL", "TYPE", "pubsub");
    eventually("a second reset", () -> node.count(new Notice.Reset()) == 2);

    node.store().close();

    eventually("no subscriber", () -> server.list("PUBSUB", "CHANNELS").isEmpty());
    List<RedisConnection> wholePool = Stream.generate(factory::getConnection).limit(8).toList();
    for (RedisConnection connection : wholePool) {
      try (connection) {
        connection.stringCommands().incr(Resp.bytes("theirs"));
      }
    }
    assertThat(new StringRedisTemplate(factory).opsForValue().get("theirs")).isEqualTo("8");
    assertThat(server.info("keyspace")).containsOnlyKeys("db3");
  }

  private void assertToldOnceOfSubscribingAndPublishing() {
    eventually("two warnings", () -> logged.about(nodes.prefix()).size() >= 2);
    assertThat(logged.about(nodes.prefix()))
        .allSatisfy(
            line ->
                assertThat(line).contains("NOPERM", "PUBLISH", "&" + nodes.prefix() + "notices:0"))
        .satisfiesExactlyInAnyOrder(
            line -> assertThat(line).contains("refused the subscription"),
            line -> assertThat(line).contains("refused to publish"));
  }

  private void allow(String... rules) {
    server.call(
        Stream.concat(Stream.of("ACL", "SETUSER", "app", "on", ">secret"), Stream.of(rules))
            .toArray(String[]::new));
  }

  private StoreNode start(Client client) {
    RedisStandaloneConfiguration configuration = Client.standalone(server);
    configuration.setUsername("app");
    configuration.setPassword("secret");
    return nodes.start(client.factory(configuration), PATIENT);
  }

  /** Waits until Redis has refused several more attempts. */
  private void awaitProbes() {
    long before = refusals();
    eventually("more probes", () -> refusals() >= before + 2);
  }

  private long refusals() {
    return Long.parseLong(server.info("stats").get("total_error_replies"));
  }

  @ParameterizedTest
  @EnumSource
  void aUserWhoMayNotPublishIsToldAndNeverTrustsItsSubscription(Client client) {
    allow("+@all", "allkeys", "allchannels", "-publish");
    StoreNode node = start(client);
    node.put(KEY, "value");

    assertToldOnceOfSubscribingAndPublishing();
    assertThat(System.nanoTime() - node.store().heardAt())
        .isGreaterThan(Duration.ofDays(1).toNanos());
  }

  @Test
  void aWrappedFactorysDatabaseIsFoundWithoutClientInfo() {
    try (ServiceProxy azure = ServiceProxy.imitating(Service.AZURE_REDIS_6_0, server);
        RespConnection bystander = server.connect()) {
      bystander.call("CLIENT", "ID");
      RedisStandaloneConfiguration third = Client.standalone(azure);
      third.setDatabase(3);
      StoreNode plain = nodes.join(Client.LETTUCE.factory(third), PATIENT);
      StoreNode wrapped = nodes.join(Nodes.wrapped(Client.LETTUCE.factory(third)), PATIENT);

      assertThat(wrapped.store().router().orElseThrow().current()).isEqualTo(RouteScope.DEFAULT);
      plain.store().evictTag("from plain").join();
      wrapped.await(new Notice.TagEvicted("from plain"));
      nodes.close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aWrappedFactoryHearsTheNoticesOfItsOwnDatabase(Client client) {
    RedisStandaloneConfiguration third = Client.standalone(server);
    third.setDatabase(3);
    StoreNode plain = nodes.join(client.factory(third), PATIENT);
    StoreNode wrapped = nodes.join(Nodes.wrapped(client.factory(third)), PATIENT);

    plain.store().evictTag("from plain").join();
    wrapped.store().evictTag("from wrapped").join();

    wrapped.await(new Notice.TagEvicted("from plain"));
    plain.await(new Notice.TagEvicted("from wrapped"));
  }
}
