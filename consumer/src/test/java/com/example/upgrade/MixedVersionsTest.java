package com.example.upgrade;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A rolling upgrade: the earlier version and this one share a Redis, each in its own process. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class MixedVersionsTest {
  private static RedisProcess redis;
  private static OrdersProcess earlier;
  private static OrdersProcess current;

  private final String key = "text-" + UUID.randomUUID();

  @BeforeAll
  static void start() throws Exception {
    Path earlierJar = Path.of(System.getProperty("earlier.jar"));
    Path currentJar =
        Path.of(
            StampedeCacheManager.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    redis = RedisProcess.start();
    earlier = OrdersProcess.start("earlier", earlierJar, redis);
    current = OrdersProcess.start("current", currentJar, redis);
    assertThat(earlier.ask("jar")).endsWith(earlierJar.getFileName().toString());
    assertThat(current.ask("jar")).endsWith(currentJar.getFileName().toString());
    for (OrdersProcess node : List.of(earlier, current)) {
      String probe = "text-" + node.name();
      eventually(() -> node.ask("put " + probe) != null && !keys(probe + "}").isEmpty());
    }
  }

  @AfterAll
  static void stop() {
    earlier.close();
    current.close();
    redis.close();
  }

  static Stream<Arguments> bothWays() {
    Named<OrdersProcess> one = Named.of("earlier", earlier);
    Named<OrdersProcess> other = Named.of("current", current);
    return Stream.of(Arguments.of(one, other), Arguments.of(other, one));
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("bothWays")
  void oneReadsWhatTheOtherWroteWithoutLoading(OrdersProcess writer, OrdersProcess reader)
      throws IOException {
    int loads = reader.loads();
    for (String kind : List.of("text-", "record-", "arguments-")) {
      writer.ask("find " + kind + "loaded" + key);
      writer.ask("findTagged " + kind + "tagged" + key);
      writer.ask("put " + kind + "put" + key);

      assertThat(reader.ask("find " + kind + "loaded" + key)).isEqualTo(writer.name());
      assertThat(reader.ask("findTagged " + kind + "tagged" + key)).isEqualTo(writer.name());
      assertThat(reader.ask("find " + kind + "put" + key)).isEqualTo(writer.name());
    }
    assertThat(reader.loads()).isEqualTo(loads);
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("bothWays")
  void eachKindOfEvictionReachesTheOthersLocalTierAndRedis(
      OrdersProcess writer, OrdersProcess reader) throws IOException {
    for (String eviction : List.of("evict", "evictTag", "clear")) {
      String read = "findTagged " + key + eviction;
      writer.ask(read);
      assertThat(keepLocally(reader, read)).isEqualTo(writer.name());

      writer.ask(eviction + " " + key + eviction);

      eventually(() -> reader.ask(read).equals(reader.name()));
    }
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("bothWays")
  void aPutReplacesTheOthersLocalCopy(OrdersProcess writer, OrdersProcess reader)
      throws IOException {
    assertThat(keepLocally(reader, "find " + key)).isEqualTo(reader.name());

    writer.ask("put " + key);

    eventually(() -> reader.ask("find " + key).equals(writer.name()));
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("bothWays")
  void anEvictionWinsAgainstTheOthersLoadInFlight(OrdersProcess writer, OrdersProcess loader)
      throws IOException {
    int loads = loader.loads();
    loader.ask("beginHerd " + key + " 1");
    eventually(() -> loader.loads() > loads);

    writer.ask("evict " + key);
    loader.ask("endHerd");

    assertThat(writer.ask("findTagged " + key)).isEqualTo(writer.name());
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("bothWays")
  void aHerdAcrossBothLoadsOnce(OrdersProcess loader, OrdersProcess waiter) throws IOException {
    int loads = loader.loads() + waiter.loads();
    loader.ask("beginHerd " + key + " 10");
    eventually(() -> loader.loads() + waiter.loads() > loads);
    waiter.ask("beginHerd " + key + " 10");
    // A node that waits for a lease marks it.
    eventually(() -> redis.text("GET", keys(key + "}:l").get(0)).endsWith("!"));

    assertThat(List.of(loader.ask("endHerd"), waiter.ask("endHerd"))).containsOnly(loader.name());
    assertThat(loader.loads() + waiter.loads()).isEqualTo(loads + 1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"evict", "put", "evictTag", "clear"})
  void aWriteRemovesBothNamesOfAKeyWhoseTextHasChanged(String write) throws IOException {
    String login = "login-" + key;
    String read = (write.equals("evictTag") ? "findTagged " : "find ") + login;
    current.ask(read);
    assertThat(keys(login + "*}")).hasSize(1).noneMatch(name -> name.contains("secret-of-"));
    assertThat(keepLocally(earlier, read)).isEqualTo("earlier");
    assertThat(keys(login + "*}")).hasSize(2);
    int earlierLoads = earlier.loads();
    int currentLoads = current.loads();

    current.ask(write + " " + login);

    eventually(() -> earlier.ask(read) != null && earlier.loads() == earlierLoads + 1);
    current.ask(read);
    assertThat(current.loads() - currentLoads).isEqualTo(write.equals("put") ? 0 : 1);
  }

  @Test
  void anEvictionWinsAgainstALoadUnderTheFormerName() throws IOException {
    String login = "login-" + key;
    int loads = earlier.loads();
    earlier.ask("beginHerd " + login + " 1");
    eventually(() -> earlier.loads() > loads);

    current.ask("evict " + login);
    earlier.ask("endHerd");

    assertThat(keys(login + "*}")).isEmpty();
  }

  /** Reads until a read costs Redis nothing, and gives its answer. */
  private static String keepLocally(OrdersProcess reader, String read) throws IOException {
    eventually(
        () -> {
          long commands = redis.totalCommands();
          reader.ask(read);
          return redis.totalCommands() == commands;
        });
    return reader.ask(read);
  }

  private static List<String> keys(String ending) {
    return redis.list("KEYS", "*" + ending);
  }

  private static void eventually(Callable<Boolean> condition) {
    await().pollInterval(Duration.ofMillis(20)).atMost(Duration.ofSeconds(30)).until(condition);
  }
}
