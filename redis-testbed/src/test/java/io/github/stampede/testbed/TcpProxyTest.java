package io.github.stampede.testbed;

import static io.github.stampede.testbed.TcpProxy.Direction.REPLIES;
import static io.github.stampede.testbed.TcpProxy.Direction.REQUESTS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.UncheckedIOException;
import java.net.ConnectException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("redis")
class TcpProxyTest {
  private final TestRedis redis = TestRedis.shared();
  private final TcpProxy proxy = TcpProxy.start(redis);

  @AfterEach
  void stop() {
    proxy.close();
  }

  @Test
  void aHeldCommandRunsOnReleaseThoughItsClientHasLeft() {
    proxy.hold(REQUESTS);
    try (RespConnection client = proxy.connect()) {
      client.send("RPUSH", "late", "1");
      proxy.awaitHeld(REQUESTS);
    }
    assertThat(redis.number("EXISTS", "late")).isZero();
    proxy.release(REQUESTS);
    assertThat(redis.list("BLPOP", "late", "20")).containsExactly("late", "1");
  }

  @Test
  void aCommandHasRunWhileItsReplyIsHeld() {
    proxy.hold(REPLIES);
    try (RespConnection client = proxy.connect()) {
      client.send("INCR", "unanswered");
      proxy.awaitHeld(REPLIES);
      assertThat(redis.call("GET", "unanswered")).isEqualTo("1");
      proxy.release(REPLIES);
      assertThat(client.receive()).isEqualTo(1L);
    }
  }

  @Test
  void refusingSparesOpenConnectionsAndDroppingDoesNot() {
    try (RespConnection client = proxy.connect()) {
      client.call("PING");
      proxy.refuseConnections();
      assertThatThrownBy(proxy::connect).hasCauseInstanceOf(ConnectException.class);
      assertThat(client.call("PING")).isEqualTo("PONG");
      proxy.dropConnections();
      assertThatThrownBy(() -> client.call("PING")).isInstanceOf(UncheckedIOException.class);
    }
    proxy.acceptConnections();
    try (RespConnection client = proxy.connect()) {
      assertThat(client.call("PING")).isEqualTo("PONG");
    }
  }
}
