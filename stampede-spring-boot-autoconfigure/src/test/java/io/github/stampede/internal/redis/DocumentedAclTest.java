package io.github.stampede.internal.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;

/** The whole contract holds for a user with exactly the rights that the manual lists. */
@Tag("redis")
class DocumentedAclTest {
  private static final Pattern RULE = Pattern.compile("ACL SETUSER app (.*?)```", Pattern.DOTALL);
  private static final Pattern CALL = Pattern.compile("redis\\.p?call\\('(\\w+)'");

  @AutoClose private static RedisProcess server;

  @BeforeAll
  static void createUser() throws IOException {
    server = RedisProcess.start();
    server.call(words("ACL SETUSER app " + rule().replace("stampede:", "test-")));
  }

  @Test
  void everyCommandOfEveryScriptIsAllowed() throws IOException {
    Set<String> needed = new TreeSet<>();
    for (Resource script :
        new PathMatchingResourcePatternResolver()
            .getResources("file:src/main/resources/**/*.lua")) {
      CALL.matcher(script.getContentAsString(UTF_8))
          .results()
          .forEach(call -> needed.add("+" + call.group(1).toLowerCase(Locale.ROOT)));
    }

    assertThat(needed).isNotEmpty().isSubsetOf(words(rule()));
  }

  @ParameterizedTest
  @EnumSource
  void aClusterNeedsOnlyTheDocumentedAdditions(Client client) throws IOException {
    Matcher additions = Pattern.compile("On a Cluster add `(.*?)`").matcher(page());
    assertThat(additions.find()).isTrue();
    String[] user =
        words("ACL SETUSER app " + rule().replace("stampede:", "test-") + ' ' + additions.group(1));
    try (RedisCluster cluster = RedisCluster.start(3, 0);
        Nodes nodes = new Nodes()) {
      cluster.nodes().forEach(each -> each.call(user));
      RedisClusterConfiguration configuration = Client.cluster(cluster);
      configuration.setUsername("app");
      configuration.setPassword("secret");
      StoreNode node = nodes.join(client.factory(configuration), Nodes.PATIENT);
      node.put(new Key("products", "42"), "value");

      assertThat(node.store().clear("products").join()).isTrue();
      assertThat(node.await(new Notice.Cleared("products")).heard())
          .doesNotContain(new Notice.Down());
    }
  }

  @ParameterizedTest
  @EnumSource
  void aWrappedFactorysDatabaseCanBeIdentified(Client client) {
    try (Nodes nodes = new Nodes()) {
      Store store = nodes.join(Nodes.wrapped(client.factory(asApp())), Nodes.PATIENT).store();

      assertThat(store.router().orElseThrow().current()).isEqualTo(RouteScope.DEFAULT);
    }
  }

  @Nested
  class Lettuce extends RedisContract {
    Lettuce() {
      super(Client.LETTUCE, asApp());
    }
  }

  private static String rule() throws IOException {
    Matcher rule = RULE.matcher(page());
    assertThat(rule.find()).isTrue();
    return rule.group(1).strip();
  }

  private static String page() throws IOException {
    return Files.readString(Path.of("..", "docs", "redis.md"));
  }

  private static String[] words(String command) {
    return command.split("[\\s\\\\]+", -1);
  }

  private static RedisStandaloneConfiguration asApp() {
    RedisStandaloneConfiguration configuration = Client.standalone(server);
    configuration.setUsername("app");
    configuration.setPassword("secret");
    configuration.setDatabase(1);
    return configuration;
  }
}
