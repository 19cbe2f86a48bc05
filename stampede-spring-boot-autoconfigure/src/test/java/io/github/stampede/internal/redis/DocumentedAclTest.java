package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;

/** The whole contract holds for a user with exactly the rights that the manual lists. */
@Tag("redis")
class DocumentedAclTest {
  private static final Pattern RULE = Pattern.compile("ACL SETUSER app (.*?)```", Pattern.DOTALL);

  @AutoClose private static RedisProcess server;

  @BeforeAll
  static void createUser() throws IOException {
    Matcher rule = RULE.matcher(Files.readString(Path.of("..", "docs", "redis.md")));
    assertThat(rule.find()).isTrue();
    server = RedisProcess.start();
    server.call(
        ("ACL SETUSER app " + rule.group(1).replace("stampede:", "test-").strip())
            .split("[\\s\\\\]+", -1));
  }

  @Nested
  class Lettuce extends RedisContract {
    Lettuce() {
      super(Client.LETTUCE, asApp());
    }
  }

  private static RedisStandaloneConfiguration asApp() {
    RedisStandaloneConfiguration configuration = Client.standalone(server);
    configuration.setUsername("app");
    configuration.setPassword("secret");
    configuration.setDatabase(1);
    return configuration;
  }
}
