package io.github.stampede.internal.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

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
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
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

  @Nested
  class Lettuce extends RedisContract {
    Lettuce() {
      super(Client.LETTUCE, asApp());
    }
  }

  private static String rule() throws IOException {
    Matcher rule = RULE.matcher(Files.readString(Path.of("..", "docs", "redis.md")));
    assertThat(rule.find()).isTrue();
    return rule.group(1).strip();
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
