package io.github.stampede.internal.inplace;

import static io.github.stampede.internal.inplace.OwnManagers.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.Service;
import io.github.stampede.testbed.ServiceProxy;
import io.github.stampede.testbed.Twemproxy;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.data.redis.JedisClientConfigurationBuilderCustomizer;
import org.springframework.context.ConfigurableApplicationContext;
import redis.clients.jedis.ClientSetInfoConfig;

/** Two nodes of an application on each imitated service, in Stampede's layout and in Spring's. */
class ManagedServicesTest {
  private static final List<String> IDS = IntStream.range(0, 12).mapToObj(i -> "k" + i).toList();

  @AutoClose private final RedisProcess server = RedisProcess.start();

  /** Jedis and Spring's layout differ in how they scan, and in what they send to a proxy. */
  static Stream<Arguments> setups() {
    return Stream.concat(
        Stream.of(Service.values()).map(service -> arguments(service, "lettuce", "stampede")),
        Stream.of(Service.ELASTICACHE_SERVERLESS, Service.REDIS_CLOUD_ACTIVE_ACTIVE, Service.ENVOY)
            .flatMap(
                service ->
                    Stream.of(
                        arguments(service, "jedis", "stampede"),
                        arguments(service, "lettuce", "spring"))));
  }

  @ParameterizedTest
  @MethodSource("setups")
  void oneLoadEvictWinsAndClearHold(Service service, String client, String layout) {
    try (ServiceProxy proxy = ServiceProxy.imitating(service, server);
        OwnManagers app = new OwnManagers(proxy)) {
      app.with("spring.data.redis.client-type=" + client, "stampede.layout=" + layout);
      List<Stock> nodes = assertOneLoadAndEvictWins(app);

      boolean scans = service != Service.ENVOY && service != Service.TWEMPROXY;
      if (scans || layout.equals("stampede")) {
        assertClearHolds(app, nodes.get(0), nodes.get(1));
      } else {
        assertThatThrownBy(nodes.get(0)::deleteAll).hasMessageContaining("needs SCAN");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"instant", "scan"})
  @EnabledIfEnvironmentVariable(named = Twemproxy.VARIABLE, matches = ".+")
  void behindARealTwemproxyOnlyAnInstantClearHolds(String clear) {
    try (RedisProcess second = RedisProcess.start();
        Twemproxy proxy = Twemproxy.start(server, second);
        OwnManagers app = new OwnManagers(proxy)) {
      app.with("spring.data.redis.client-type=jedis", "stampede.defaults.clear=" + clear);
      List<Stock> nodes = assertOneLoadAndEvictWins(app);

      if (clear.equals("instant")) {
        assertClearHolds(app, nodes.get(0), nodes.get(1));
      } else {
        assertThatThrownBy(nodes.get(0)::deleteAll).hasMessageContaining("clear=instant");
      }
    }
  }

  /** Starts two nodes. The other node's local copy goes when the notice arrives, not at once. */
  private static List<Stock> assertOneLoadAndEvictWins(OwnManagers app) {
    app.with("stampede.defaults.local.enabled=true", "stampede.defaults.local.ttl=10m");
    List<ConfigurableApplicationContext> fleet = List.of(start(app), start(app));
    Stock reader = fleet.get(0).getBean(Stock.class);
    Stock writer = fleet.get(1).getBean(Stock.class);

    assertThat(app.herd(fleet, 5, stock -> stock.find("a"))).containsOnly("v1");
    assertThat(List.of(reader.find("a"), writer.find("a"))).containsOnly("v1");

    writer.delete("a");
    assertThat(writer.find("a")).isEqualTo("v2");
    eventually(() -> reader.find("a").equals("v2"));
    app.duringALoad(() -> reader.find("b"), () -> writer.delete("b"));
    assertThat(writer.find("b")).isEqualTo("v4");
    eventually(() -> reader.find("b").equals("v4"));
    return List.of(reader, writer);
  }

  private static void assertClearHolds(OwnManagers app, Stock reader, Stock writer) {
    List<String> old = IDS.stream().map(reader::find).toList();
    app.duringALoad(() -> reader.find("c"), writer::deleteAll);
    int loads = app.warehouse.loads();
    List<String> fresh = IDS.stream().map(writer::find).toList();
    assertThat(fresh).doesNotContainAnyElementsOf(old);
    assertThat(writer.find("c")).isEqualTo("v" + (loads + IDS.size() + 1));
    eventually(() -> IDS.stream().map(reader::find).toList().equals(fresh));
  }

  private static ConfigurableApplicationContext start(OwnManagers app) {
    // twemproxy would close the connection at CLIENT SETINFO.
    return app.startWith(
        context ->
            context.registerBean(
                JedisClientConfigurationBuilderCustomizer.class,
                () ->
                    client ->
                        client.customize(
                            jedis -> jedis.clientSetInfoConfig(ClientSetInfoConfig.DISABLED))));
  }
}
