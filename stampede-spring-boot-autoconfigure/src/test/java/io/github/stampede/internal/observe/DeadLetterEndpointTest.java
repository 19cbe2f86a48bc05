package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeWriter;
import io.github.stampede.testbed.TestRedis;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.aop.framework.autoproxy.BeanNameAutoProxyCreator;
import org.springframework.aop.support.AopUtils;
import org.springframework.boot.WebApplicationType;
import org.springframework.context.annotation.Bean;
import org.springframework.dao.DataIntegrityViolationException;

@Tag("redis")
class DeadLetterEndpointTest {
  private static final String PATH = "stampede/scores/dead-letters";
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  static class Scores {
    final Map<String, Integer> rows = new ConcurrentHashMap<>();
    volatile boolean rejecting = true;

    @Bean
    StampedeWriter<String, Integer> writer() {
      return StampedeWriter.of(
          "scores",
          String.class,
          Integer.class,
          changes -> {
            if (rejecting) {
              throw new DataIntegrityViolationException("No player " + changes.get(0).key());
            }
            changes.forEach(change -> rows.put(change.key(), change.value()));
          });
    }
  }

  /** Puts the endpoint behind a proxy, as an aspect on actuator operations does. */
  static class ProxiedEndpoint {
    @Bean
    static BeanNameAutoProxyCreator proxies() {
      BeanNameAutoProxyCreator proxies = new BeanNameAutoProxyCreator();
      proxies.setBeanNames("stampedeEndpoint");
      proxies.setProxyTargetClass(true);
      return proxies;
    }
  }

  @Test
  void anOperatorListsDiscardsAndReplaysDeadLetters() throws Exception {
    try (WebApplication app =
        start(
            WebApplicationType.SERVLET,
            "management.endpoint.stampede.access=unrestricted",
            "management.endpoint.stampede.show-keys=always",
            "management.endpoint.stampede.show-values=always",
            "management.endpoint.health.show-details=always")) {
      StampedeCache cache = reject(app, "ann", "bob", "cy");
      WebApplication.Reply listing = app.get(PATH);
      String key = listing.text("/deadLetters/0/key");
      assertThat(listing.text("/count")).isEqualTo("3");
      assertThat(listing.text("/deadLetters/0/reason")).endsWith("No player " + key);
      assertThat(app.get("health").text()).contains("3 dead letter(s)");
      assertThat(app.get("stampede/scores").status()).isEqualTo(200);

      assertThat(app.get("stampede/others/dead-letters").status()).isEqualTo(404);
      assertThat(app.get("stampede/scores/other").status()).isEqualTo(404);
      assertThat(post(app, "{'action':'burn'}").status()).isEqualTo(400);
      assertThat(post(app, "{'action':'discard'}").status()).isEqualTo(400);
      assertThat(post(app, "{'action':'replay','id':'1-1'}").status()).isEqualTo(404);

      String discard =
          "{'action':'discard','id':'%s'}".formatted(listing.text("/deadLetters/0/id"));
      assertThat(post(app, discard).text("/message")).isEqualTo("Discarded 1 dead letter(s).");
      Scores scores = app.context().getBean(Scores.class);
      scores.rejecting = false;
      assertThat(post(app, "{'action':'replay'}").text("/message"))
          .isEqualTo("Replayed 2 dead letter(s).");
      assertThat(cache.flush(PATIENCE)).isZero();
      assertThat(scores.rows).hasSize(2).doesNotContainKey(key);
    }
  }

  @Test
  void byDefaultKeysAreHiddenAndNothingCanBeChanged() throws Exception {
    try (WebApplication app = start(WebApplicationType.REACTIVE)) {
      reject(app, "private-name");

      assertThat(post(app, "{'action':'discard','id':'all'}").status()).isEqualTo(405);
      assertThat(app.get(PATH).text())
          .contains("DataIntegrityViolationException")
          .doesNotContain("private-name");
    }
  }

  @Test
  void deadLettersAreListedWhenTheEndpointIsProxied() throws Exception {
    List<Class<?>> sources = List.of(Scores.class, ProxiedEndpoint.class);
    try (WebApplication app =
        WebApplication.start(WebApplicationType.SERVLET, TestRedis.shared(), sources)) {
      assertThat(AopUtils.isCglibProxy(app.context().getBean("stampedeEndpoint"))).isTrue();
      reject(app, "private-name");

      WebApplication.Reply listing = app.get(PATH);
      assertThat(listing.status()).isEqualTo(200);
      assertThat(listing.text("/count")).isEqualTo("1");
      assertThat(listing.text()).doesNotContain("private-name");
    }
  }

  private static WebApplication start(WebApplicationType type, String... properties) {
    return WebApplication.start(type, TestRedis.shared(), List.of(Scores.class), properties);
  }

  private static StampedeCache reject(WebApplication app, String... keys) {
    StampedeCache cache = (StampedeCache) app.manager().getCache("scores");
    List.of(keys).forEach(key -> cache.put(key, 1));
    assertThat(cache.flush(PATIENCE)).isEqualTo(keys.length);
    return cache;
  }

  private static WebApplication.Reply post(WebApplication app, String json) throws Exception {
    return app.send(
        app.request(PATH)
            .header("Content-Type", "application/json")
            .POST(HttpRequest.BodyPublishers.ofString(json.replace('\'', '"'))));
  }
}
