package io.github.stampede.internal.redis.connection.lettuce;

import static io.github.stampede.internal.store.StoreNode.eventually;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.redis.connection.Command;
import io.github.stampede.internal.redis.connection.NoReply;
import io.github.stampede.internal.redis.connection.RedisCommands;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TcpProxy.Direction;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

@Tag("redis")
class LettuceCommandsTest {
  private static final List<byte[]> NAME = List.of(Resp.bytes("name"));

  private final RedisProcess server = RedisProcess.start();
  private final TcpProxy proxy = TcpProxy.start(server);
  private final LettuceConnectionFactory factory =
      new LettuceConnectionFactory(proxy.host(), proxy.port());
  private final LettuceCommands commands =
      new LettuceCommands(new LettuceSettings(factory, Duration.ofMinutes(1)));

  @AfterEach
  void stop() {
    try (server;
        proxy) {
      commands.close();
      factory.destroy();
    }
  }

  @Test
  void endingASubscriptionWhileItReconnectsDoesNotMakeRedisUnreachable() throws Exception {
    factory.start();
    assertThat(get()).isNull();
    Confirmation confirmation = new Confirmation();
    Runnable end = commands.subscribe(NAME, confirmation);
    confirmation.get(1, MINUTES);
    long accepted = proxy.connectionsAccepted();
    proxy.hold(Direction.REPLIES);
    proxy.dropConnections();
    eventually("both to wait for a handshake", () -> proxy.connectionsAccepted() == accepted + 2);

    end.run();
    commands.loop().submit(() -> {}).get(1, MINUTES); // The loop has closed the connection.

    assertThat(get())
        .isInstanceOfSatisfying(
            NoReply.class, none -> assertThat(none.reason()).isEqualTo(NoReply.Reason.NOT_SENT));
  }

  private Object get() throws Exception {
    CompletableFuture<Object> reply = new CompletableFuture<>();
    Command get =
        new Command(
            Command.Verb.GET, commands.address(), null, NAME, List.of(), true, reply::complete);
    commands.loop().execute(() -> commands.send(List.of(get)));
    return reply.get(1, MINUTES);
  }

  private static final class Confirmation extends CompletableFuture<byte[]>
      implements RedisCommands.Subscriber {
    @Override
    public void subscribed(byte[] channel) {
      complete(channel);
    }

    @Override
    public void received(byte[] channel, byte[] message) {}

    @Override
    public void lost(Throwable cause) {
      completeExceptionally(cause);
    }
  }
}
