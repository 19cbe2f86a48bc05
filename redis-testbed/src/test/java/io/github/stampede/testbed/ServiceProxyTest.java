package io.github.stampede.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("redis")
class ServiceProxyTest {
  private static final String RELAY = "return redis.call(unpack(ARGV))";

  private final TestRedis redis = TestRedis.shared();

  @ParameterizedTest
  @CsvSource({
    "NO_TIME_IN_SCRIPTS, EVAL relay 1 k TIME, TIME, not allowed",
    "NO_INFO_IN_SCRIPTS, EVAL relay 1 k INFO, INFO, not allowed",
    "NO_SCAN_IN_SCRIPTS, EVAL relay 1 k SCAN 0, SCAN 0, not allowed",
    "NO_PUBLISH_IN_SCRIPTS, EVAL relay 1 k PUBLISH c m, EVAL relay 1 k PUBLISH {k}c m, same slot",
    "NO_KEYLESS_SCRIPTS, EVAL relay 0 PING, EVAL relay 1 k PING, without any input keys",
    "NO_CROSS_SLOT_SCRIPTS, EVAL relay 2 a b PING, EVAL relay 2 a {a}b PING, CROSSSLOT",
    "NO_CROSS_SLOT_MGET, MGET a b, UNLINK a b, CROSSSLOT",
    "NO_CROSS_SLOT_UNLINK, UNLINK a b, MGET a b, CROSSSLOT",
    "NO_SCAN, SCAN 0, EVAL relay 1 k SCAN 0, unknown command",
    "NO_SUBSCRIBE, SUBSCRIBE c, PUBLISH c m, unknown command",
    "NO_PUBLISH, PUBLISH c m, EVAL relay 1 k PUBLISH c m, unknown command",
    "ONLY_COMMANDS_WITH_KEYS, TIME, EVAL relay 1 k TIME, unknown command",
    "NOTHING_AFTER_6_0, GETDEL k, GET k, unknown command",
    "NOTHING_AFTER_6_0, EVAL relay 1 z ZRANGE z 0 1 BYSCORE, EVAL relay 1 z ZRANGE z 0 1, syntax"
  })
  void aLimitRefusesOneCommandAndPassesItsNeighbour(
      Limit limit, String refused, String passed, String error) {
    redis.call(words(refused));
    try (ServiceProxy proxy = ServiceProxy.start(redis, limit);
        RespConnection client = proxy.connect()) {
      client.send(words(refused));
      client.send(words(passed));
      assertThatThrownBy(client::receive).hasMessageContaining(error);
      client.receive();
    }
  }

  @Test
  void aScriptKeepsItsDigestAndCanCatchARefusal() {
    String script = "return redis.pcall('TIME').err or 'allowed'";
    String digest = redis.text("SCRIPT", "LOAD", script);
    try (ServiceProxy proxy = ServiceProxy.imitating(Service.ELASTICACHE_SERVERLESS, redis)) {
      assertThatThrownBy(() -> proxy.call("EVALSHA", digest, "1", "k"))
          .hasMessageStartingWith("NOSCRIPT");
      assertThat(proxy.text("SCRIPT", "LOAD", script)).isEqualTo(digest);
      assertThat(proxy.text("EVALSHA", digest, "1", "k")).contains("not allowed");
    }
  }

  @Test
  void aScriptScansOneShard() {
    try (RedisProcess server = RedisProcess.start();
        ServiceProxy proxy = ServiceProxy.start(server, Limit.ONE_SHARD_SCAN_IN_SCRIPTS)) {
      IntStream.range(0, 20).forEach(i -> server.call("SET", "k" + i, "v"));
      List<String> found =
          proxy.list("EVAL", "return redis.call('SCAN', 0, 'COUNT', 99)[2]", "1", "k7");
      assertThat(found).contains("k7").hasSizeLessThan(20);
    }
  }

  @Test
  void theProxysClockIsBehind() {
    try (ServiceProxy proxy = ServiceProxy.start(redis, Limit.CLOCK_BEHIND)) {
      long before = Long.parseLong(proxy.list("EVAL", RELAY, "0", "TIME").get(0));
      assertThat(Long.parseLong(proxy.list("TIME").get(0))).isLessThan(before);
    }
  }

  @Test
  void countsCommandsConnectionsAndBytes() {
    try (ServiceProxy proxy = ServiceProxy.start(redis)) {
      proxy.call("PING");
      proxy.call("ping");
      assertThat(proxy.commandCounts()).containsExactly(entry("ping", 2L));
      assertThat(proxy.network().connectionsAccepted()).isEqualTo(2);
      assertThat(proxy.requestBytes()).isEqualTo(2L * "*1\r\n$4\r\nPING\r\n".length());
      assertThat(proxy.replyBytes()).isEqualTo(2L * "+PONG\r\n".length());
    }
  }

  private static String[] words(String command) {
    return Arrays.stream(command.split(" "))
        .map(word -> word.equals("relay") ? RELAY : word)
        .toArray(String[]::new);
  }
}
