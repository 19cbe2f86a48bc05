package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import com.fasterxml.jackson.databind.JsonNode;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeWarmer;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.observe.WebApplication.Reply;
import io.github.stampede.internal.observe.endpoint.AuditLog;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.slf4j.LoggerFactory;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.Bean;

/** What the endpoint does over HTTP once access is granted, on either web stack. */
@Tag("redis")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class EndpointContract {
  private static final Duration PATIENCE = Duration.ofMinutes(1);
  private static final String AWKWARD =
      "<script>alert(\"x\")</script>\r\nINFO forged/a,b;{*}%2F+é\u2028";

  private WebApplication app;

  abstract WebApplicationType type();

  @BeforeAll
  void start() {
    app =
        WebApplication.start(
            type(),
            TestRedis.shared(),
            List.of(Beans.class, Prices.class),
            "management.endpoint.stampede.access=unrestricted",
            "management.endpoint.stampede.show-keys=always",
            "spring.jackson.property-naming-strategy=SNAKE_CASE",
            "stampede.defaults.jitter=0",
            "stampede.caches.warmed.warming.on-startup=false",
            "stampede.caches.described.ttl=10m",
            "stampede.caches.described.stale-if-error=1h");
  }

  @AfterAll
  void stop() {
    app.close();
  }

  @Test
  void aCacheShowsItsPolicyWithEachSourceAndItsCounters() throws Exception {
    Reads reads = app.cache("described");
    reads.get("counted", () -> "value");
    reads.get("counted", () -> "value");
    reads.get("unstorable", Thread::new);

    Reply cache = app.get("stampede/described");
    assertThat(cache.text("/policy/ttl/value")).isEqualTo("10m");
    assertThat(cache.text("/policy/ttl/source")).isEqualTo("stampede.caches.described.ttl");
    assertThat(cache.text("/policy/jitter/source")).isEqualTo("stampede.defaults.jitter");
    assertThat(cache.text("/policy/lease/source")).isEqualTo("default");
    assertThat(cache.text("/counters/results/redis/fresh")).isEqualTo("1");
    assertThat(cache.text("/counters/loads/miss/success")).isEqualTo("2");
    assertThat(cache.text("/counters/incidents/stampede.values.unstorable")).isEqualTo("1");
    assertThat(cache.text("/advice/0/id")).isEqualTo("unstorable-values");

    Reply all = app.get("stampede");
    assertThat(all.at("/cacheManagers/cacheManager/caches/described")).isEqualTo(cache.at(""));
    assertThat(all.text("/cacheManagers/cacheManager/settings/redis.timeout/value"))
        .isEqualTo("20s");
  }

  @Test
  void methodsWhoseAnnotationChangesThePolicyAreListed() throws Exception {
    Prices prices = app.context().getBean(Prices.class);
    prices.find(1);
    prices.find("one");
    prices.usual(2);

    String name = Prices.class.getName();
    JsonNode overrides = app.get("stampede/prices").at("/overrides");
    assertThat(overrides.fieldNames())
        .toIterable()
        .containsExactly(name + ".find(String)", name + ".find(long)");
    assertThat(overrides.get(name + ".find(long)").toString())
        .isEqualTo("{\"ttl\":{\"value\":\"7s\",\"source\":\"annotation\"}}");
  }

  @Test
  void aKeyShowsItsDeadlinesAndNeverItsValue() throws Exception {
    app.cache("inspected").get("42", () -> "a secret value", "shop:7");

    Reply key = app.get("stampede/inspected", "key", "42");
    JsonNode record = key.at("/records/0");
    assertThat(record.get("ageMillis").asLong() + record.get("freshForMillis").asLong())
        .isBetween(299_998L, 300_000L);
    assertThat(record.get("staleIfErrorForMillis")).isEqualTo(record.get("freshForMillis"));
    assertThat(record.get("bytes").asInt()).isGreaterThan("a secret value".length());
    assertThat(record.get("loadMillis").asDouble()).isPositive();
    assertThat(key.text("/records/0/tags/0")).isEqualTo("shop:7");
    assertThat(key.text("/leaseMillis")).isEqualTo("0");
    assertThat(key.text()).doesNotContain("secret");
    assertThat(app.get("stampede/inspected", "key", "43").at("/records").toString())
        .isEqualTo("[]");
  }

  @Test
  void aLoadInFlightShowsItsKeyItsWaitersAndItsLease() throws Exception {
    Reads reads = app.cache("loading");
    Gate gate = new Gate();
    CompletableFuture<Answer> leader = reads.getOnNewThread(AWKWARD, gate);
    gate.awaitEntered();
    CompletableFuture<Answer> waiter = reads.getOnNewThread(AWKWARD, gate);
    await().atMost(PATIENCE).until(() -> app.get("stampede/loading").at("/waiters").asInt() == 1);

    Reply cache = app.get("stampede/loading");
    Reply key = app.get("stampede/loading", "key", AWKWARD);
    gate.open();
    CompletableFuture.allOf(leader, waiter).join();

    assertThat(cache.contentType()).contains("json");
    assertThat(cache.text()).doesNotContain("\n");
    assertThat(cache.text("/loadsInFlight/0/key")).isEqualTo(AWKWARD);
    assertThat(cache.text("/loadsInFlight/0/cause")).isEqualTo("miss");
    assertThat(key.text("/loadsInFlight/0/waiters")).isEqualTo("1");
    assertThat(key.at("/leaseMillis").asLong()).isPositive();
  }

  @Test
  void anyTextNamesACacheOrAKeyAndStaysOnOneLineOfTheLog() throws Exception {
    Reads reads = app.cache(AWKWARD);
    reads.put(AWKWARD, "value");
    reads.put("", "value");
    assertThat(app.get("stampede", "cache", AWKWARD, "key", AWKWARD).at("/records")).hasSize(1);

    Logger logger = (Logger) LoggerFactory.getLogger(AuditLog.class);
    ListAppender<ILoggingEvent> lines = new ListAppender<>();
    lines.start();
    logger.setLevel(Level.INFO);
    logger.addAppender(lines);
    Reply evicted = app.post("action", "evict", "cache", AWKWARD, "key", AWKWARD);
    logger.detachAppender(lines);
    logger.setLevel(null);

    assertThat(evicted.status()).isEqualTo(200);
    assertThat(reads.peek(AWKWARD).isPresent()).isFalse();
    assertThat(reads.peek("").isPresent()).isTrue();
    String quoted =
        "\"<script>alert(\\u0022x\\u0022)</script>\\u000d\\u000aINFO forged/a,b;{*}%2F+é\\u2028\"";
    assertThat(lines.list)
        .map(ILoggingEvent::getFormattedMessage)
        .containsExactly(
            "Endpoint action evict, cache %s, key %s: The key was evicted."
                .formatted(quoted, quoted));
  }

  @Test
  void aLongKeyIsEvictedByItsWholeTextOrAsTheEndpointShowsIt() throws Exception {
    Reads reads = app.cache("long");
    String whole = "k".repeat(500);
    AdviceTest.heat(reads, whole);
    String shown = app.get("stampede/long").text("/hottestKeys/0/key");
    assertThat(shown).hasSize(200);

    for (String key : List.of(whole, shown)) {
      reads.put(whole, "value");
      app.post("action", "evict", "cache", "long", "key", key);
      assertThat(reads.peek(whole).isPresent()).isFalse();
    }
  }

  @Test
  void aSanitizingFunctionHidesKeysThatWouldBeShown() throws Exception {
    AdviceTest.heat(app.cache("sessions"), "alice");
    assertThat(app.get("stampede/sessions").text("/hottestKeys/0/key")).isEqualTo("******");
  }

  @Test
  void aTagOrAWholeCacheCanBeEvicted() throws Exception {
    Reads reads = app.cache("tagged");
    reads.get("in", () -> "old", AWKWARD);
    reads.get("out", () -> "old");

    assertThat(app.post("action", "evict-tag", "tag", AWKWARD).status()).isEqualTo(200);
    assertThat(reads.get("in", () -> "new", AWKWARD).value()).isEqualTo("new");
    assertThat(reads.peek("out").isPresent()).isTrue();

    assertThat(app.post("action", "clear", "cache", "tagged").status()).isEqualTo(200);
    assertThat(reads.peek("out").isPresent()).isFalse();
  }

  @Test
  void theKillSwitchReachesAnotherNode() {
    String prefix = app.context().getEnvironment().getProperty("stampede.key-prefix");
    app.cache("switched");
    Contexts.on(TestRedis.shared())
        .withPropertyValues("stampede.key-prefix=" + prefix)
        .run(
            other -> {
              Reads far = Reads.of(other.getBean(CacheManager.class), "switched");
              far.put("k", "cached");

              app.post("action", "switch-off", "cache", "switched");
              assertThat(app.get("stampede/switched").text("/switchedOff")).isEqualTo("true");
              await()
                  .atMost(PATIENCE)
                  .until(() -> "direct".equals(far.get("k", () -> "direct").value()));

              app.post("action", "switch-on", "cache", "switched");
              assertThat(app.get("stampede/switched").text("/enabled")).isEqualTo("true");
              await()
                  .atMost(PATIENCE)
                  .until(() -> "cached".equals(far.get("k", () -> "direct").value()));
            });
  }

  @Test
  void warmingStartsOnRequestAndOnlyForTheCacheThatHasTheWarmer() throws Exception {
    app.context().getBean("second", CacheManager.class).getCache("warmed");
    String[] own = {"cache", "warmed", "cacheManager", "cacheManager"};
    assertBad(app.post("action", "warm", "cache", "warmed", "cacheManager", "second"), "no warmer");
    assertThat(app.get("stampede", own).text("/warming/state")).isEqualTo("idle");

    Reply started = app.post("action", "warm", "cache", "warmed", "cacheManager", "cacheManager");
    assertThat(started.text("/message")).contains("has started");
    await()
        .atMost(PATIENCE)
        .until(() -> app.get("stampede", own).text("/warming/state").equals("done"));

    assertThat(app.get("stampede", own).text("/warming/loaded")).isEqualTo("3");
    assertThat(app.cache("warmed").peek("b").value()).isEqualTo("B");
  }

  @Test
  void anUnknownNameIsNotFoundAndMakesNoCache() throws Exception {
    assertThat(
            List.of(
                app.get("stampede/typo"),
                app.get("stampede", "cache", "typo", "key", "k"),
                app.get("stampede", "cacheManager", "typo"),
                app.post("action", "evict", "cache", "typo", "key", "k"),
                app.post("action", "clear", "cache", "typo"),
                app.post("action", "warm", "cache", "typo"),
                app.post("action", "switch-off", "cache", "typo")))
        .allSatisfy(reply -> assertThat(reply.status()).isEqualTo(404))
        .allSatisfy(reply -> assertThat(reply.text("/message")).contains("names no"));
    assertThat(app.manager().getCacheNames()).doesNotContain("typo");
  }

  @Test
  void aBadRequestNamesItsFaultAndChangesNothing() throws Exception {
    Reads reads = app.cache("kept");
    reads.put("k", "value");

    assertBad(app.post(), "'action' must be one of [evict, evict-prefix, evict-tag, clear,");
    assertBad(app.post("action", "flush", "cache", "kept"), "'action' must be");
    assertBad(app.post("action", "evict", "cache", "kept"), "'key' is missing");
    assertBad(app.post("action", "clear"), "'cache' is missing");
    assertBad(app.post("action", "clear", "cache", "kept", "key", "j"), "takes no 'key'");
    assertBad(app.post("action", "evict-tag", "tag", "t".repeat(257)), "1 to 256");
    assertBad(app.post("action", "evict-tag", "tag", ""), "1 to 256");
    assertBad(app.post("action", "warm", "cache", "kept"), "Declare a StampedeWarmer");
    assertBad(app.get("stampede", "key", "k"), "'cache' is missing");
    assertThat(reads.peek("k").isPresent()).isTrue();
  }

  @Test
  void aNameThatTwoManagersHaveNeedsItsManager() throws Exception {
    Reads first = app.cache("twice");
    Reads second = Reads.of(app.context().getBean("second", CacheManager.class), "twice");
    first.put("k", "value");
    second.put("k", "value");

    assertBad(app.post("action", "clear", "cache", "twice"), "[cacheManager, second]");
    app.post("action", "clear", "cache", "twice", "cacheManager", "second");
    assertThat(first.peek("k").isPresent()).isTrue();
    assertThat(second.peek("k").isPresent()).isFalse();
  }

  @Test
  void bootsOwnEndpointsListClearAndMeterACache() throws Exception {
    Reads reads = app.cache("boot");
    reads.get("k", () -> "value");

    assertThat(app.get("caches/boot").text("/cacheManager")).isEqualTo("cacheManager");
    assertThat(
            app.get("metrics/cache.puts", "tag", "cache:boot").at("/measurements/0/value").asInt())
        .isEqualTo(1);
    assertThat(
            app.get("metrics/stampede.load", "tag", "cache:boot")
                .at("/measurements/0/value")
                .asInt())
        .isEqualTo(1);
    assertThat(app.send(app.request("caches/boot").DELETE()).status()).isEqualTo(204);
    assertThat(reads.peek("k").isPresent()).isFalse();
  }

  private static void assertBad(Reply reply, String fault) throws Exception {
    assertThat(reply.status()).isEqualTo(400);
    assertThat(reply.text("/message")).contains(fault);
  }

  static class Prices {
    @StampedeCacheable(cacheNames = "prices", ttl = "7s")
    public String find(long id) {
      return "price " + id;
    }

    @StampedeCacheable(cacheNames = "prices", staleIfError = "1h")
    public String find(String name) {
      return "price " + name;
    }

    @StampedeCacheable("prices")
    public String usual(long id) {
      return "price " + id;
    }
  }

  static class Beans {
    @Bean(defaultCandidate = false)
    StampedeCacheManager second() {
      return StampedeCacheManager.builder().inMemory().build();
    }

    @Bean
    StampedeWarmer<String> warmer(StampedeCacheManager manager) {
      return StampedeWarmer.of(
          "warmed",
          () -> Stream.of("a", "b", "c"),
          batch -> manager.getCache("warmed").warm(batch, String.class, Beans::inCapitals));
    }

    private static Map<String, String> inCapitals(Set<String> keys) {
      return keys.stream()
          .collect(Collectors.toMap(key -> key, key -> key.toUpperCase(Locale.ROOT)));
    }

    @Bean
    SanitizingFunction hideSessionKeys() {
      return SanitizingFunction.sanitizeValue().ifKeyEquals("stampede.keys.sessions");
    }
  }
}
