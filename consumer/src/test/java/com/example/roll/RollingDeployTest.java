package com.example.roll;

import static com.example.roll.AccountsApplication.REDIS_CACHES;
import static com.example.roll.AccountsApplication.TENANTS;
import static com.example.roll.AccountsApplication.UNTOUCHED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.example.roll.AccountsProcess.Build;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** An application with cache managers of its own gains the starter node by node, and loses it. */
class RollingDeployTest {
  private static final int NODES = 4;
  private static final int HERD = 1000;
  private static final int VISITS_IN_A_STEP = 30;

  private final RedisProcess redis = RedisProcess.start();
  private final List<AccountsProcess> started = new ArrayList<>();
  private final List<AccountsProcess> fleet = new ArrayList<>();
  private int writes;

  @AfterEach
  void stop() {
    started.forEach(AccountsProcess::close);
    redis.close();
  }

  @Test
  @Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void theStarterIsRolledInAndOutUnderLoad() throws Exception {
    fleet.addAll(start(Build.PLAIN));
    warmUp(fleet.get(0));
    for (AccountsProcess node : fleet) {
      assertThat(node.ask("protection")).isEqualTo("no starter");
      node.ask("serve");
    }
    assertHerdLoads(HERD, "users", "heldBefore");
    assertHerdLoads(HERD, "rates", "heldBefore");

    rollTo(Build.WITH_STARTER);
    assertHerdLoads(1, "users", "held");
    assertHerdLoads(1, "plans", "held");
    assertHerdLoads(NODES, "rates", "held");
    assertEvictionWins("users", fleet.get(0), fleet.get(1));
    assertEvictionWins("rates", fleet.get(0), fleet.get(0));
    for (AccountsProcess node : fleet) {
      assertThat(node.ask("protection"))
          .contains(
              "cache=acme:users, level=FULL",
              "cache=globex:users, level=FULL",
              "cache=plans, level=FULL",
              "cache=rates, level=NODE");
    }

    rollTo(Build.PLAIN);
    for (AccountsProcess node : fleet) {
      assertThat(node.ask("read acme users held")).isEqualTo("original");
      node.drain();
    }
    assertThat(loadsOf("acme", "users", "held")).as("loads of what the starter stored").isOne();
  }

  private List<AccountsProcess> start(Build build) throws IOException {
    List<AccountsProcess> nodes = new ArrayList<>();
    for (int i = 0; i < NODES; i++) {
      nodes.add(AccountsProcess.start(build, redis));
      started.add(nodes.get(i));
    }
    return nodes;
  }

  private void warmUp(AccountsProcess node) throws IOException {
    assertUntouchedKeysLoadedOnce(node);
    eventually(
        () ->
            redis.list("KEYS", "*::kept*").size()
                == TENANTS.size() * REDIS_CACHES.size() * UNTOUCHED.size());
    assertThat(redis.text("GET", "acme:plans::kept1")).contains("\"text\":\"original\"");
  }

  /** The new JVMs start together to save time, and take their visitors one by one. */
  private void rollTo(Build build) throws Exception {
    for (AccountsProcess next : start(build)) {
      AccountsProcess old = fleet.remove(0);
      next.ask("serve");
      fleet.add(next);
      assertWritesAreSeen(old, next);
      assertWritesAreSeen(next, old);
      old.drain();
      for (AccountsProcess node : fleet) {
        int visits = Integer.parseInt(node.ask("visits"));
        eventually(() -> Integer.parseInt(node.ask("visits")) > visits + VISITS_IN_A_STEP);
      }
      assertUntouchedKeysLoadedOnce(next);
    }
  }

  private void assertUntouchedKeysLoadedOnce(AccountsProcess node) throws IOException {
    for (String tenant : TENANTS) {
      for (String cache : REDIS_CACHES) {
        for (String id : UNTOUCHED) {
          assertThat(node.ask("read", tenant, cache, id)).isEqualTo("original");
          assertThat(loadsOf(tenant, cache, id)).as("loads of %s %s %s", tenant, cache, id).isOne();
        }
      }
    }
  }

  private void assertWritesAreSeen(AccountsProcess writer, AccountsProcess reader)
      throws IOException {
    for (String cache : REDIS_CACHES) {
      String id = "written" + ++writes;
      String key = Accounts.keyOf("acme", cache, id);
      assertThat(reader.ask("read acme", cache, id)).isEqualTo("original");
      awaitWrite(reader, () -> redis.number("EXISTS", key) == 1);

      writer.ask("put acme", cache, id, "replaced");
      awaitWrite(writer, () -> redis.text("GET", key).contains("replaced"));
      assertThat(reader.ask("read acme", cache, id)).isEqualTo("replaced");
      assertThat(loadsOf("acme", cache, id)).isOne();

      writer.ask("evict acme", cache, id, "reloaded");
      awaitWrite(writer, () -> redis.number("EXISTS", key) == 0);
      assertThat(reader.ask("read acme", cache, id)).isEqualTo("reloaded");
      assertThat(reader.ask("read globex", cache, id)).isEqualTo("original");
    }
  }

  /** Spring Data Redis 4 returns before it has written. The starter does not. */
  private static void awaitWrite(AccountsProcess writer, Callable<Boolean> isWritten) {
    if (writer.build() == Build.PLAIN) {
      eventually(isWritten);
    }
  }

  /** No load ends until every caller has arrived and waits. */
  private void assertHerdLoads(int expected, String cache, String id) throws IOException {
    for (AccountsProcess node : fleet) {
      node.ask("beginHerd acme", cache, id, "" + HERD / NODES);
    }
    eventually(() -> loadsOf("acme", cache, id) >= expected);
    for (AccountsProcess node : fleet) {
      eventually(() -> node.ask("herdWaits").equals("true"));
    }
    for (AccountsProcess node : fleet) {
      assertThat(node.ask("endHerd")).isEqualTo(HERD / NODES + " [original]");
    }
    assertThat(loadsOf("acme", cache, id)).as("loads of %s", cache).isEqualTo(expected);
  }

  private void assertEvictionWins(String cache, AccountsProcess loader, AccountsProcess writer)
      throws IOException {
    loader.ask("beginHerd acme", cache, "heldAndEvicted 1");
    eventually(() -> loadsOf("acme", cache, "heldAndEvicted") == 1);
    writer.ask("evict acme", cache, "heldAndEvicted changed");
    loader.ask("endHerd");
    assertThat(writer.ask("read acme", cache, "heldAndEvicted")).isEqualTo("changed");
  }

  private int loadsOf(String tenant, String cache, String id) {
    Object count = redis.call("HGET", Accounts.LOADS, Accounts.keyOf(tenant, cache, id));
    return Integer.parseInt(Objects.toString(count, "0"));
  }

  private static void eventually(Callable<Boolean> condition) {
    await().pollInterval(Duration.ofMillis(10)).atMost(Duration.ofSeconds(60)).until(condition);
  }
}
