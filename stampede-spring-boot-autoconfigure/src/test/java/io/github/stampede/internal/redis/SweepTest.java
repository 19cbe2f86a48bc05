package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TcpProxy.Direction;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("redis")
class SweepTest {
  private static final Key KEY = new Key("products", "42");

  @Test
  void aClearFailsRatherThanCarryItsCursorToAnotherConnection() {
    try (RedisProcess server = RedisProcess.start();
        Nodes nodes = new Nodes()) {
      server.call("EVAL", "for i = 1, 300000 do redis.call('SET', 'k' .. i, '') end return 1", "0");
      try (TcpProxy proxy = TcpProxy.start(server)) {
        StoreNode node =
            nodes.join(
                Client.LETTUCE.factory(Client.standalone(proxy.host(), proxy.port())),
                Nodes.PATIENT);
        node.put(KEY, "value");

        CompletableFuture<Boolean> clear = node.store().clear("products");
        while (server.commandCount("scan") == 0) {
          Thread.onSpinWait();
        }
        proxy.hold(Direction.REPLIES);
        proxy.awaitHeld(Direction.REPLIES);
        proxy.dropConnections();
        proxy.release(Direction.REPLIES);

        assertThatThrownBy(clear::join).hasMessageContaining("remade");
        assertThat(node.store().clear("products").join()).isTrue();
        assertThat(node.values(KEY)).isEmpty();
      }
    }
  }

  @Test
  void aPooledClientsCursorIsRefusedByAnotherServer() {
    String script = Resp.asText(Script.load(Script.class, "scan.lua").source());
    try (RedisProcess first = RedisProcess.start();
        RedisProcess second = RedisProcess.start()) {
      first.call("EVAL", "for i = 1, 1000 do redis.call('SET', 'k' .. i, '') end return 1", "0");
      String cursor = String.valueOf(first.list("EVAL", script, "1", "any", "0").get(0));

      assertThat(first.list("EVAL", script, "1", "any", cursor)).hasSize(2);
      assertThatThrownBy(() -> second.call("EVAL", script, "1", "any", cursor))
          .hasMessageContaining("remade");
    }
  }
}
