package io.github.stampede.testbed;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("redis")
class RedisProcessTest {

  @Test
  void repliesComeBackAsStringsNumbersListsNullsAndErrors() {
    TestRedis redis = TestRedis.shared();
    assertThat(redis.call("SET", "reply", "é\r\n")).isEqualTo("OK");
    assertThat(redis.call("MGET", "reply", "absent")).isEqualTo(Arrays.asList("é\r\n", null));
    assertThat(redis.call("STRLEN", "reply")).isEqualTo(4L);
    byte[] binary = {0, -1, '\r'};
    assertThat(redis.callBinary("ECHO".getBytes(UTF_8), binary)).isEqualTo(binary);
    assertThatThrownBy(() -> redis.call("INCR", "reply"))
        .isInstanceOf(ErrorReplyException.class)
        .hasMessageContaining("not an integer");
  }

  @Test
  void countingCommandsDoesNotChangeTheCounts() {
    try (RedisProcess redis = RedisProcess.start()) {
      long before = redis.totalCommands();
      redis.call("GET", "a");
      redis.call("GET", "b");
      assertThat(redis.commandCount("GET")).isEqualTo(2);
      assertThat(redis.totalCommands()).isEqualTo(before + 2);
    }
  }

  @Test
  void aFrozenServerAnswersOnlyOnceThawed() throws IOException {
    try (RedisProcess redis = RedisProcess.start();
        Socket socket = new Socket(redis.host(), redis.port())) {
      redis.freeze();
      socket.getOutputStream().write("PING\r\n".getBytes(UTF_8));
      socket.setSoTimeout(200);
      assertThatThrownBy(socket.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
      redis.thaw();
      socket.setSoTimeout(30_000);
      assertThat(socket.getInputStream().readNBytes(5)).asString(UTF_8).isEqualTo("+PONG");
    }
  }

  @Test
  void aKilledServerRestartsEmptyWithItsPortAndPassword() {
    try (RedisProcess redis = RedisProcess.start("--requirepass", "secret")) {
      redis.call("SET", "a", "1");
      redis.call("SAVE");
      redis.kill();
      assertThatThrownBy(() -> redis.call("PING")).hasCauseInstanceOf(ConnectException.class);
      redis.restart();
      assertThat(redis.number("DBSIZE")).isZero();
    }
  }

  @Test
  void aServerThatDropsItsClientsHasNoRoleForThatMoment() {
    try (RedisProcess redis = RedisProcess.start();
        RespConnection sentinel = redis.connect()) {
      AtomicBoolean dropping = new AtomicBoolean(true);
      CompletableFuture<Void> drops =
          CompletableFuture.runAsync(
              () -> {
                while (dropping.get()) {
                  sentinel.call("CLIENT", "KILL", "TYPE", "normal");
                }
              });
      try {
        Poll.until("a question to be cut off", () -> !redis.isPrimary());
      } finally {
        dropping.set(false);
        drops.join();
      }
      assertThat(redis.isPrimary()).isTrue();
    }
  }

  @Test
  void aBadArgumentFailsWithTheServersOwnComplaint() {
    assertThatThrownBy(() -> RedisProcess.start("--maxmemory-policy", "nonsense"))
        .hasMessageContaining("must be one of");
  }

  @Test
  void theEmbeddedServerRuns() {
    try (RedisProcess redis = RedisProcess.start(ServerBinary.embedded(), "", List.of())) {
      assertThat(redis.info("server")).containsEntry("redis_version", "7.0.15");
    }
  }

  @Test
  void evenAFrozenServerEndsWhenItsJvmIsKilled() throws IOException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Process owner =
        new ProcessBuilder(
                java, "-cp", System.getProperty("java.class.path"), Owner.class.getName())
            .start();
    try {
      int port = Integer.parseInt(owner.inputReader(UTF_8).readLine());
      assertThat(Loopback.isFree(port)).isFalse();
      owner.toHandle().destroyForcibly();
      Poll.until("the orphaned server to end", () -> Loopback.isFree(port));
    } finally {
      owner.destroyForcibly();
    }
  }

  /** A JVM that never closes its server. */
  static final class Owner {
    public static void main(String[] args) throws IOException {
      RedisProcess redis = RedisProcess.start();
      redis.freeze();
      System.out.println(redis.port());
      System.in.transferTo(OutputStream.nullOutputStream());
    }
  }
}
