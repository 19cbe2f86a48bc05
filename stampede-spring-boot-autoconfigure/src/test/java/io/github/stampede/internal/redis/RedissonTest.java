package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.redisson.Redisson;
import org.redisson.api.RedissonClient;
import org.redisson.config.Config;
import org.redisson.spring.data.connection.RedissonConnectionFactory;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.core.StringRedisTemplate;

/** Where Redisson's connections differ from Spring's own. */
@Tag("redis")
class RedissonTest {

  private static final Key KEY = new Key("products", "42");
  private static final Notice RESET = new Notice.Reset();

  private final RedisProcess server = RedisProcess.start();
  private final Nodes nodes = new Nodes();
  private final List<RedissonClient> clients = new ArrayList<>();

  @AfterEach
  void stop() {
    try (server) {
      nodes.close();
      clients.forEach(RedissonClient::shutdown);
    }
  }

  @Test
  void anIdleNodeKeepsOneSubscriptionAndLeavesNoListener() {
    RedissonClient client = client(RedissonFactory.config(Client.standalone(server)));
    StoreNode node = nodes.join(new RedissonConnectionFactory(client), Nodes.DEFAULT);
    long until = System.nanoTime() + 4 * Nodes.DEFAULT.toNanos();

    eventually("pings for four timeouts", () -> node.store().heardAt() - until > 0);

    assertThat(node.heard()).containsExactly(RESET);
    awaitOneSubscription();
    node.store().close();
    eventually("no subscription", () -> channels().isEmpty());
    assertThat(client.getTopic(nodes.prefix() + "notices:0").countListeners()).isZero();
  }

  @Test
  void aReplicaThatLagsIsNotRead() {
    try (RedisProcess replica = RedisProcess.start()) {
      Config config = new Config().setThreads(2).setNettyThreads(2);
      config
          .useMasterSlaveServers()
          .setMasterAddress("redis://" + server.address())
          .addSlaveAddress("redis://" + replica.address());
      RedisConnectionFactory factory = new RedissonConnectionFactory(client(config));
      StoreNode node = nodes.join(factory, PATIENT);
      // It follows no primary, so it lags for ever.
      replica.call("SET", nodes.name(KEY), "old");
      node.put(KEY, "new");

      assertThat(new StringRedisTemplate(factory).opsForValue().get(nodes.name(KEY)))
          .isEqualTo("old");
      assertThat(node.values(KEY)).containsExactly("new");
      node.store().evict(KEY).join();
      assertThat(node.store().get(KEY).join().bytes()).isNull();
    }
  }

  @Test
  void aStoreThatClosesLeavesTheSubscriptionOfAnotherOnTheSameClient() {
    RedisConnectionFactory factory =
        new RedissonConnectionFactory(client(RedissonFactory.config(Client.standalone(server))));
    StoreNode leaving = nodes.join(factory, PATIENT);
    StoreNode staying = nodes.join(factory, PATIENT);

    leaving.store().close();
    awaitOneSubscription();

    assertThat(channels()).hasSizeGreaterThan(1);
    staying.store().evict(KEY).join();
    staying.await(new Notice.Evicted(KEY));
  }

  @Test
  void itsNoticesReachOtherClientsOfItsDatabase() {
    RedisStandaloneConfiguration third = Client.standalone(server);
    third.setDatabase(3);
    StoreNode redisson = nodes.join(Client.REDISSON.factory(third), PATIENT);
    assertThat(channels()).isNotEmpty().allMatch(name -> name.contains("notices:3"));
    StoreNode lettuce = nodes.join(Client.LETTUCE.factory(third), PATIENT);

    redisson.store().evict(KEY).join();

    lettuce.await(new Notice.Evicted(KEY));
  }

  @Test
  void aKilledServerGivesCallersNoErrorAndIsFoundAgain() {
    try (Fleet fleet =
        new Fleet(
            nodes, 2, () -> Client.REDISSON.factory(Client.standalone(server)), Nodes.DEFAULT)) {
      fleet.startTraffic(Fleet.Expect.NO_ERROR);

      server.kill();
      eventually("an outage", fleet::isDegraded);
      fleet.awaitTraffic();
      server.restart();

      fleet.verify();
    }
  }

  @Test
  void anOutageNamesTheServerButNotThePasswordInItsUrl() {
    Config config = RedissonFactory.config(Client.standalone(server));
    config.useSingleServer().setAddress("redis://app:secret@" + server.address());
    server.kill();
    try (Logged logged = new Logged()) {
      StoreNode node = nodes.start(new RedissonConnectionFactory(client(config)), Nodes.DEFAULT);

      node.await(new Notice.Down());

      assertThat(logged.about(server.address()))
          .singleElement()
          .asString()
          .startsWith("WARN Redis at " + server.address() + " is unavailable")
          .doesNotContain("secret");
    }
  }

  private RedissonClient client(Config config) {
    RedissonClient client = Redisson.create(config);
    clients.add(client);
    return client;
  }

  /** Each has a channel for its pings, which is named with a UUID. */
  private void awaitOneSubscription() {
    eventually(
        "one subscription",
        () -> server.list("PUBSUB", "CHANNELS", nodes.prefix() + "notices:*-*").size() == 1);
  }

  private List<String> channels() {
    return server.list("PUBSUB", "CHANNELS", nodes.prefix() + "*");
  }
}
