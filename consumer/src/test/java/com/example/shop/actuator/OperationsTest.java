package com.example.shop.actuator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.example.shop.ShopApplication;
import com.jayway.jsonpath.JsonPath;
import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.testbed.RedisProcess;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;

/** The endpoint and health, which Boot 3 and 4 bind and render with different code. */
class OperationsTest {
  private static final String KEY = "<b>a/b</b>\nc";
  private static final String KEY_STATE =
      "stampede?cache=products&key=" + URLEncoder.encode(KEY, StandardCharsets.UTF_8);
  private static final String EVICT =
      "{\"action\": \"evict\", \"cache\": \"products\", \"key\": \"<b>a/b</b>\\nc\"}";

  private final RedisProcess redis = RedisProcess.start();
  private ConfigurableApplicationContext application;

  @AfterEach
  void stop() {
    try (redis) {
      application.close();
    }
  }

  @Test
  void byDefaultTheEndpointOnlyReadsAndHidesTags() throws Exception {
    startWithAnEntry("--management.endpoints.web.exposure.include=*");

    assertThat(read(get(KEY_STATE), "records[0].tags[0]")).isEqualTo("******");
    assertThat(read(get("stampede/products"), "policy.ttl.value")).isEqualTo("10m");
    assertThat(read(get("stampede"), "cacheManagers.cacheManager.breakerOpen")).isEqualTo(false);
    assertThat(get("stampede/typo").statusCode()).isEqualTo(404);
    assertThat(get("stampede?key=1").statusCode()).isEqualTo(400);
    assertThat(post(EVICT).statusCode()).isEqualTo(405);
    assertThat(read(get(KEY_STATE), "records.length()")).isEqualTo(1);
    assertThat(read(get("metrics/stampede.load?tag=cause:miss"), "measurements[0].value"))
        .isEqualTo(1.0);
  }

  @Test
  void withAccessItEvictsAndAnOutageIsDegraded() throws Exception {
    startWithAnEntry(
        "--management.endpoint.stampede.access=unrestricted",
        "--management.endpoint.stampede.show-keys=always",
        "--management.health.redis.enabled=false");

    assertThat(read(get(KEY_STATE), "records[0].tags[0]")).isEqualTo(KEY);
    assertThat(post("{\"action\": \"evict\"}").statusCode()).isEqualTo(400);
    assertThat(post(EVICT).statusCode()).isEqualTo(200);
    assertThat(read(get(KEY_STATE), "records.length()")).isEqualTo(0);

    redis.kill();
    awaitHealth("DEGRADED");
    assertThat(get("health").statusCode()).isEqualTo(200);
    assertThat(read(get("health"), "status")).isEqualTo("UP");
    assertThat(post(EVICT).statusCode()).isEqualTo(503);
  }

  @Test
  void bootsOwnRedisIndicatorFailsHealthButNotReadiness() throws Exception {
    startWithAnEntry(
        "--spring.data.redis.timeout=2s", "--management.endpoint.health.probes.enabled=true");

    redis.kill();
    awaitHealth("DEGRADED");
    assertThat(get("health").statusCode()).isEqualTo(503);
    assertThat(get("health/readiness").statusCode()).isEqualTo(200);
  }

  private void startWithAnEntry(String... arguments) {
    Stream<String> usual =
        Stream.of(
            "--server.port=0",
            "--server.shutdown=immediate",
            "--spring.data.redis.host=" + redis.host(),
            "--spring.data.redis.port=" + redis.port());
    application =
        SpringApplication.run(
            ShopApplication.class,
            Stream.concat(usual, Stream.of(arguments)).toArray(String[]::new));
    awaitHealth("UP");
    StampedeCache cache = application.getBean(StampedeCacheManager.class).getCache("products");
    cache.get(KEY, String.class, List.of(KEY), () -> "value");
  }

  private void awaitHealth(String status) {
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> read(get("health/stampede"), "status").equals(status));
  }

  private HttpResponse<String> get(String path) throws Exception {
    return send(request(path));
  }

  private HttpResponse<String> post(String json) throws Exception {
    return send(
        request("stampede")
            .header("Content-Type", "application/json")
            .POST(HttpRequest.BodyPublishers.ofString(json)));
  }

  private HttpRequest.Builder request(String path) {
    String port = application.getEnvironment().getProperty("local.server.port");
    return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/actuator/" + path))
        .version(HttpClient.Version.HTTP_1_1);
  }

  private static HttpResponse<String> send(HttpRequest.Builder request) throws Exception {
    return HttpClient.newHttpClient().send(request.build(), HttpResponse.BodyHandlers.ofString());
  }

  private static Object read(HttpResponse<String> response, String path) {
    return JsonPath.read(response.body(), path);
  }
}
