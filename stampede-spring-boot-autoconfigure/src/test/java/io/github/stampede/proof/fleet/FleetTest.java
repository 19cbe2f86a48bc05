package io.github.stampede.proof.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.proof.history.Checker;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.history.Violation;
import io.github.stampede.proof.workload.Layout;
import io.github.stampede.proof.workload.WorkloadKeys;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.core.io.ClassPathResource;

@EnabledOnOs(value = OS.LINUX, disabledReason = "Processes must share one monotonic clock")
class FleetTest {

  private static final Duration LENGTH =
      Duration.ofSeconds(Long.getLong("stampede.proof.seconds", 10));

  /** Every kind of blow gets a turn, with as much calm after it. */
  private static final Duration TURN =
      Duration.ofNanos(
          Math.min(
              LENGTH.toNanos() / ProcessFleet.Blow.values().length,
              2 * FleetSettings.LONGEST_FAULT.toNanos()));

  /** The least PTTL seen for each key. It is read before each blow, since one empties Redis. */
  private final Map<String, Long> expiries = new TreeMap<>();

  @Tag("redis")
  @ParameterizedTest
  @EnumSource
  @Timeout(value = 1, unit = TimeUnit.DAYS) // The length is the user's, and every wait is bounded.
  void realProcessesKeepTheGuaranteesThroughKillsFreezesAndBrokenConnections(
      Layout layout, @TempDir(cleanup = CleanupMode.ON_SUCCESS) Path directory) throws Exception {
    System.out.println("The journals are in " + directory);
    try (ProcessFleet fleet = new ProcessFleet(layout, directory)) {
      fleet.start();
      long mostKeys = batter(fleet);
      fleet.stop();
      System.out.println("Blows: " + fleet.blows);
      System.out.println("Heap and threads of node 0: " + fleet.alive.get(0).vitals());
      System.out.printf("Redis keys: at most %d, and left %s%n", mostKeys, keys(fleet.redis, "*"));
      Map<String, Long> totals = new TreeMap<>();
      assertThat(check(directory, Long.MAX_VALUE, totals)).isEmpty();
      System.out.println("Events: " + totals);
      assertThat(totals).containsKeys("Served CONNECTED", "LoadBegan", "Sent", "Died", "Wiped");
      if (layout == Layout.IN_PLACE) {
        assertThat(totals).containsKeys("Served UNPROTECTED", "Deletion");
      }
      for (NodeProcess node : fleet.everyNode) {
        assertThat(node.errors()).as("errors of node %d", node.number).isEmpty();
      }
      await("leases and fences to lapse").until(() -> keys(fleet.redis, "*:[lf]").isEmpty());
      noteExpiries(fleet.redis);
      assertThat(expiries.keySet())
          .as("keys that were seen in Redis")
          .anyMatch(key -> key.endsWith(layout == Layout.IN_PLACE ? ":s" : "}"))
          .anyMatch(key -> key.endsWith(":t"));
      assertThat(expiries).as("-1 is a key without an expiry").doesNotContainValue(-1L);
    }
  }

  @Test
  void aFenceThatIgnoresTheValueIsCaughtOverwritingAnUnprotectedWrite(@TempDir Path directory)
      throws Exception {
    String resource = "io/github/stampede/internal/redis/inplace/common.lua";
    String script = new ClassPathResource(resource).getContentAsString(UTF_8);
    assertThat(script).containsOnlyOnce("current == digest");
    Path sabotaged = directory.resolve(resource);
    Files.createDirectories(sabotaged.getParent());
    Files.writeString(sabotaged, script.replace("current == digest", "true"));

    try (ProcessFleet fleet = new ProcessFleet(Layout.IN_PLACE, directory)) {
      fleet.start();
      await()
          .atMost(Duration.ofMinutes(2))
          .pollInterval(Duration.ofSeconds(1))
          .until(
              () ->
                  check(directory, System.nanoTime(), new TreeMap<>()).stream()
                      .anyMatch(FleetTest::losesAnUnprotectedWrite));
      fleet.stop();
      assertThat(check(directory, Long.MAX_VALUE, new TreeMap<>()))
          .anyMatch(FleetTest::losesAnUnprotectedWrite);
    }
  }

  private static boolean losesAnUnprotectedWrite(Violation violation) {
    return violation.rule() == Violation.Rule.EVICT_WINS
        && violation.evidence().contains("node=" + Event.UNPROTECTED_NODE + ", scope=KEY");
  }

  /** Returns the most keys that Redis was seen to hold. */
  private long batter(ProcessFleet fleet) throws IOException, InterruptedException {
    ProcessFleet.Blow[] blows = ProcessFleet.Blow.values();
    long mostKeys = 0;
    for (int turn = 0; turn < LENGTH.dividedBy(TURN); turn++) {
      long end = System.nanoTime() + TURN.toNanos();
      Thread.sleep(TURN.toMillis() / 4);
      mostKeys = Math.max(mostKeys, fleet.redis.number("DBSIZE"));
      noteExpiries(fleet.redis);
      fleet.strike(blows[turn % blows.length], TURN.dividedBy(2));
      TimeUnit.NANOSECONDS.sleep(end - System.nanoTime());
    }
    return mostKeys;
  }

  private void noteExpiries(RedisProcess redis) {
    for (String key : keys(redis, "*")) {
      long left = redis.number("PTTL", key);
      if (left != -2) {
        expiries.merge(key, left, Math::min);
      }
    }
  }

  /** Judges the calls that had ended by a time, and counts the events, one key at a time. */
  private static List<Violation> check(Path directory, long until, Map<String, Long> totals)
      throws IOException {
    List<String> keys = new ArrayList<>(List.of(Event.EVERY_KEY));
    for (int i = 0; i < FleetSettings.KEYS; i++) {
      keys.add(WorkloadKeys.name(WorkloadKeys.key(i)));
    }
    List<Violation> found = new ArrayList<>();
    for (String key : keys) {
      List<Event> events = EventFile.read(directory, key);
      events.removeIf(event -> event instanceof Event.Served served && served.end() > until);
      Checker.checkKey(key, events, FleetSettings.LIMITS, found::add);
      events.stream()
          .filter(event -> event.key().equals(key))
          .forEach(event -> totals.merge(kindOf(event), 1L, Long::sum));
    }
    return found;
  }

  private static String kindOf(Event event) {
    return event instanceof Event.Served served
        ? "Served " + (served.node() == Event.UNPROTECTED_NODE ? "UNPROTECTED" : served.link())
        : event.getClass().getSimpleName();
  }

  private static List<String> keys(RedisProcess redis, String pattern) {
    return redis.list("KEYS", pattern).stream().map(String::valueOf).toList();
  }
}
