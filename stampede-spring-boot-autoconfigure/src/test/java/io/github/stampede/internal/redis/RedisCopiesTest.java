package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The steps that make a copy, and what they store. */
@Tag("redis")
class RedisCopiesTest {
  private static final Key KEY = new Key("products", "42");
  private static final int SLOT = 9842;

  @AutoClose private static RedisProcess server;

  private final Nodes nodes = new Nodes();
  private final StoreNode node = nodes.join(Client.LETTUCE, server, PATIENT);
  private final RedisCopies copies =
      (RedisCopies) ((RedisStore) node.store()).copiesOf(KEY).orElseThrow();
  private final String list = nodes.name(KEY) + ":c";

  @BeforeAll
  static void startServer() {
    server = RedisProcess.start();
  }

  @AfterEach
  void close() {
    nodes.close();
    server.call("CONFIG", "SET", "maxmemory", "0");
    server.call("ACL", "SETUSER", "default", "+@all");
  }

  @Test
  void namesAndBytesAreThoseOfTheFormat() {
    RedisKeyNames names = new RedisKeyNames("stampede:");

    assertThat(names.copy(new Key("products", "{42}"), SLOT))
        .asString(UTF_8)
        .isEqualTo("stampede:{1}:copy:products:%7B42%7D");
    assertThat(names.of(KEY).copies()).asString(UTF_8).isEqualTo("stampede:{products:42}:c");
    assertThat(names.copied("products")).asString(UTF_8).isEqualTo("stampede:{#products}:copied");
    assertThat(HexFormat.of().formatHex(RedisCopies.encode(new byte[] {1, 2, 3}, -2)))
        .isEqualTo("01fffffffffffffffe010203");
  }

  @ParameterizedTest
  @CsvSource({"evict, 1", "evict, 2", "put, 1", "put, 2", "clear, 1", "clear, 2", "none, 2"})
  void aWriteBetweenTwoStepsLeavesNoCopyOfTheOldValue(String write, int afterStep) {
    node.put(KEY, "old");
    byte[] old = node.store().get(KEY).join().bytes();
    List<?> claim = lastingClaim(KEY);

    if (afterStep == 1) {
      perform(write);
    }
    List<?> entry = copies.enlist(KEY, SLOT).join();
    if (afterStep == 2) {
      server.call("PERSIST", list);
      server.call("PERSIST", nodes.prefix() + "{#products}:copied");
      perform(write);
    }
    copies.write(KEY, SLOT, claim, entry).join();

    byte[] copied = copies.read(KEY, SLOT).join().map(RawEntry::bytes).orElse(null);
    if (write.equals("none")) {
      assertThat(copied).isEqualTo(old);
    } else if (write.equals("put") && afterStep == 1) {
      assertThat(copied).isEqualTo(node.store().get(KEY).join().bytes()).isNotEqualTo(old);
    } else {
      assertThat(copied).isNull();
    }
  }

  @Test
  void aCopyThatNobodyDeletesExpiresWithinASecondAndBeforeItsListing() {
    node.put(KEY, "value");
    String mark = nodes.prefix() + "{#products}:copied";

    StoreNode.eventually("a copy", () -> copies.make(KEY, SLOT).join());

    long listed = Math.min(server.number("PTTL", list), server.number("PTTL", mark));
    long left = server.number("PTTL", name(KEY));
    assertThat(left).isNotEqualTo(-1).isLessThanOrEqualTo(1000).isLessThanOrEqualTo(listed);
    assertThat(listed).isNotEqualTo(-1).isLessThanOrEqualTo(2000);
  }

  @Test
  void aCopyAgesByItsEntrysClock() {
    node.put(KEY, "value");
    List<?> claim = lastingClaim(KEY);
    List<?> entry = copies.enlist(KEY, SLOT).join();
    long anHourAhead = (Long) claim.get(1) + Duration.ofHours(1).toNanos() / 1000;

    copies.write(KEY, SLOT, claim, List.of(entry.get(0), anHourAhead)).join();

    long epoch = node.store().get(KEY).join().epoch();
    assertThat(copies.read(KEY, SLOT).join().orElseThrow().epoch())
        .isCloseTo(epoch - Duration.ofHours(1).toNanos(), within(Duration.ofSeconds(5).toNanos()));
  }

  @Test
  void aSecondNodeLeavesTheCopyToTheFirst() {
    node.put(KEY, "value");
    lastingClaim(KEY);

    assertThat(copies.make(KEY, SLOT).join()).isFalse();
    assertThat(copies.read(KEY, SLOT).join()).isEmpty();
  }

  @Test
  void aClearLeavesTheCopiesOfOtherTenantsAndCaches() {
    List<Key> keys =
        List.of(KEY, new Key(TenantScope.of("products", "a"), "42"), new Key("products:42", "*"));
    for (Key key : keys) {
      node.put(key, "value");
      copies.write(key, SLOT, lastingClaim(key), copies.enlist(key, SLOT).join()).join();
    }
    server.call("SET", nodes.prefix() + "{#products}:copied", "1");

    node.store().clear("products").join();

    assertThat(keys.stream().map(key -> copies.read(key, SLOT).join().isPresent()))
        .containsExactly(false, true, true);
  }

  @Test
  void foreignDataInTheListCountsAsNothing() {
    server.call("ZADD", list, "1", "16384", "1", "-1", "1", "1e3", "1", "another:key");
    node.put(KEY, "value");
    assertThat(node.store().evict(KEY).join()).isTrue();

    server.call("SET", list, "text");
    node.put(KEY, "value");
    assertThat(copies.enlist(KEY, SLOT).join()).isNotEmpty();
    assertThat(node.store().evict(KEY).join()).isTrue();
  }

  @Test
  void aFullRedisMakesNoCopyAndStillDeletesOne() {
    node.put(KEY, "value");
    copies.write(KEY, SLOT, lastingClaim(KEY), copies.enlist(KEY, SLOT).join()).join();
    server.call("ZADD", list, "1", Integer.toString(SLOT));
    server.call("PERSIST", list);
    server.call("CONFIG", "SET", "maxmemory", "1");

    assertThat(copies.make(KEY, SLOT + 1).join()).isFalse();
    assertThat(copies.enlist(KEY, SLOT + 1).join()).isEmpty();
    assertThat(node.store().evict(KEY).join()).isTrue();
    assertThat(copies.read(KEY, SLOT).join()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"evict", "put"})
  void aWriteOfAKeyWithoutCopiesAttemptsNoCommandOfSortedSets(String write) {
    node.put(KEY, "value");
    server.call("ACL", "SETUSER", "default", "-@sortedset");
    server.call("ACL", "LOG", "RESET");

    perform(write);

    assertThat((List<?>) server.call("ACL", "LOG")).isEmpty();
  }

  @Test
  void anEvictionThatMayNotReadTheListFails() {
    node.put(KEY, "value");
    copies.write(KEY, SLOT, lastingClaim(KEY), copies.enlist(KEY, SLOT).join()).join();
    server.call("PERSIST", list);
    server.call("ACL", "SETUSER", "default", "-zrange");

    Nodes.assertFails(node.store().evict(KEY));
  }

  @ParameterizedTest
  @ValueSource(strings = {"zrange", "zadd", "zremrangebyscore"})
  void aNodeThatMayNotKeepTheListFailsToMakeACopy(String command) {
    node.put(KEY, "value");
    server.call("ACL", "SETUSER", "default", "-" + command);

    assertThatThrownBy(copies.make(KEY, SLOT)::join).hasCauseInstanceOf(StoreException.class);
    assertThat(server.number("PTTL", list)).isNotEqualTo(-1);
  }

  @Test
  void aRefusedCommandDoesNotDropOtherCopiesFromTheList() {
    node.put(KEY, "value");
    server.call("ZADD", list, "inf", Integer.toString(SLOT));
    server.call("ACL", "SETUSER", "default", "-zcard");

    copies.enlist(KEY, SLOT + 1).join();

    assertThat(server.list("ZRANGE", list, "0", "-1")).contains(Integer.toString(SLOT));
  }

  private void perform(String write) {
    CompletableFuture<?> done =
        switch (write) {
          case "evict" -> node.store().evict(KEY);
          case "put" -> node.store().put(KEY, StoreNode.write("new"), null);
          case "clear" -> node.store().clear(KEY.cache());
          default -> CompletableFuture.completedFuture(null);
        };
    done.join();
  }

  /** A claim that a slow test does not outlive. */
  private List<?> lastingClaim(Key key) {
    List<?> claim = copies.claim(key, SLOT).join();
    server.call("SET", name(key), new String((byte[]) claim.get(0), UTF_8));
    return claim;
  }

  private String name(Key key) {
    return new String(new RedisKeyNames(nodes.prefix()).copy(key, SLOT), UTF_8);
  }
}
