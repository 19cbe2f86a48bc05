package io.github.stampede.internal.observe;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.observe.meters.ReadResult;
import io.github.stampede.internal.observe.misses.MissCause;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.cache.Cache;

/** Two nodes that keep Boot's own manager. An operator acts on one, and the other reads. */
@Tag("redis")
class KeysAcrossNodesTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private static RedisProcess redis;
  private static WebApplication operated;
  private static WebApplication reader;

  @BeforeAll
  static void start() {
    redis = RedisProcess.start();
    operated = start(WebApplicationType.SERVLET);
    reader = start(WebApplicationType.NONE);
  }

  @AfterAll
  static void stop() {
    operated.close();
    reader.close();
    redis.close();
  }

  @Test
  void evictingAPrefixReachesTheLocalCopyThatDelMisses() throws Exception {
    cache(operated, "near");
    Cache near = cache(reader, "near");
    await()
        .atMost(PATIENCE)
        .until(() -> near.get("user:1", () -> "old") != null && localHits("near") > 0);

    assertThat(redis.number("DEL", "near::user:1")).isOne();
    assertThat(near.get("user:1", () -> "new")).isEqualTo("old");
    operated.post("action", "evict-prefix", "cache", "near", "keyPrefix", "user:");

    await().atMost(PATIENCE).until(() -> near.get("user:1", () -> "new").equals("new"));
  }

  @Test
  void evictingAPrefixTakesItsStaleCopiesAndLeavesTheOthers() throws Exception {
    Cache stale = cache(operated, "stale");
    List.of("a1", "a{2}", "b1").forEach(key -> stale.get(key, () -> "old"));
    assertThat(redis.list("KEYS", "*stale*:s")).hasSize(3);

    operated.post("action", "evict-prefix", "cache", "stale", "keyPrefix", "a");

    assertThat(redis.list("KEYS", "*stale*:s")).singleElement().asString().contains("b1");
    assertThat(redis.list("KEYS", "stale::*")).hasSize(1);
  }

  @Test
  void anotherNodesClearsAreCountedAsTheCause() {
    Cache mine = cache(reader, "cleared");
    await()
        .atMost(PATIENCE)
        .until(
            () -> {
              cache(operated, "cleared").clear();
              mine.get("k", () -> "v");
              return observed("cleared").statistics().missCauses.count(MissCause.CLEARED) > 2;
            });
  }

  @Test
  void keysAndValuesAreNotShownByDefault() throws Exception {
    cache(operated, "private").put("alice", "secret");

    WebApplication.Reply keys = operated.get("stampede/private", "show", "keys");
    WebApplication.Reply value = operated.get("stampede/private", "key", "alice", "show", "value");

    assertThat(List.of(keys.status(), value.status())).containsOnly(403);
    assertThat(keys.text()).contains("show-keys").doesNotContain("alice");
    assertThat(value.text()).contains("show-values").doesNotContain("secret");
  }

  private static long localHits(String cache) {
    return observed(cache).statistics().results.of(ReadResult.LOCAL_FRESH);
  }

  private static ObservedCache observed(String cache) {
    return reader
        .context()
        .getBean(ManagerMonitor.class)
        .managers()
        .get(0)
        .find(cache)
        .orElseThrow();
  }

  private static Cache cache(WebApplication node, String name) {
    return requireNonNull(node.manager().getCache(name));
  }

  private static WebApplication start(WebApplicationType type) {
    return WebApplication.start(
        type,
        redis,
        List.of(),
        "stampede.layout=spring",
        "stampede.key-prefix=fleet:",
        "spring.cache.redis.time-to-live=1h",
        "stampede.caches.near.local.enabled=true",
        "stampede.caches.near.local.ttl=10m",
        "stampede.caches.stale.stale-if-error=1h",
        "management.endpoint.stampede.access=unrestricted");
  }
}
