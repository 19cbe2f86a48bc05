package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.RedisConnectionFactory;

@Tag("redis")
class EvictionMemoryTest {
  private static final Key KEY = new Key("products", "42");
  private static final Duration SHORT = Duration.ofSeconds(30);
  private static final Duration LONG = Duration.ofMinutes(5);

  @AutoClose private final Nodes nodes = new Nodes();

  @Test
  void aNodeThatRemembersLongerDoesNotCountOnTheOthersToDoSo() {
    node(SHORT).evict(KEY).join();
    // As Redis does once the writer's 30 s have passed.
    assertThat(TestRedis.shared().number("UNLINK", nodes.name(KEY) + ":e")).isOne();

    assertThat(node(LONG).sinceEviction(KEY, List.of("tag")).join()).isEqualTo(SHORT);
  }

  @Test
  void anEvictionIsKeptForAsLongAsOlderNodesWithTheSameSettingsExpect() {
    node(LONG).evict(KEY).join();

    assertThat(TestRedis.shared().number("PTTL", nodes.name(KEY) + ":e"))
        .isGreaterThan(SHORT.toMillis());
  }

  private Store node(Duration memory) {
    RedisConnectionFactory factory = Client.LETTUCE.factory(Client.standalone(TestRedis.shared()));
    ((Lifecycle) factory).start();
    return StoreNode.start(nodes.store(factory, Nodes.PATIENT, memory)).store();
  }
}
