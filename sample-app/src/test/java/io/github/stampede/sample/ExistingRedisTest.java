package io.github.stampede.sample;

import static io.github.stampede.sample.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.sample.SampleClient.Reply;
import io.github.stampede.testbed.RedisProcess;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts the app as its user does, on a Redis that holds somebody else's data. */
@ExtendWith(OutputCaptureExtension.class)
@Timeout(120)
class ExistingRedisTest {
  private static final List<String> FOREIGN_KEYS =
      List.of("demo::k", "products::1", "stampede:products:1");

  private static RedisProcess redis;
  private static ConfigurableApplicationContext app;
  private static SampleClient client;

  @BeforeAll
  static void start() {
    redis = RedisProcess.start();
    FOREIGN_KEYS.forEach(key -> redis.call("SET", key, "theirs"));
    app =
        SpringApplication.run(
            SampleApplication.class,
            "--server.port=0",
            "--spring.datasource.url=jdbc:h2:mem:existing-redis",
            "--spring.data.redis.url=redis://" + redis.address(),
            "--spring.data.redis.timeout=20s",
            "--stampede.redis.timeout=20s");
    client = new SampleClient(app.getEnvironment());
  }

  @AfterAll
  static void stop() {
    app.close();
    redis.close();
  }

  @Test
  void theFirstResultIsPrinted(CapturedOutput output) {
    assertThat(output.getOut())
        .containsPattern("RedisCacheManager +\\d+ +\\d+ ms +\\d+")
        .containsPattern("Stampede +1 +\\d+ ms +0")
        .contains("http://localhost:" + client.uri("/").getPort());
  }

  @Test
  void onlyItsOwnKeysAreTouched() {
    client.get("/shops/1/products");
    client.post("/shops/1/discounts", "{\"percent\": 10}");
    client.get("/products/1");
    assertThat(client.send("DELETE", "/actuator/caches", "").status()).isEqualTo(204);
    client.get("/products/2");

    assertThat(redis.list("KEYS", "*"))
        .anyMatch(key -> key.startsWith("stampede-sample:"))
        .filteredOn(key -> !key.startsWith("stampede-sample:"))
        .containsExactlyInAnyOrderElementsOf(FOREIGN_KEYS)
        .allMatch(key -> redis.text("GET", key).equals("theirs"));
  }

  @Test
  void bothSidesOfARunCacheInIt() {
    client.post(
        "/demo/start",
        """
        {"rate": 10, "queryMillis": 10, "seconds": 180, "key": "hot", "springSetup": "DEFAULT"}""");

    eventually()
        .untilAsserted(
            () ->
                assertThat(redis.list("KEYS", "stampede-sample:*hot*"))
                    .contains("stampede-sample:spring::hot")
                    .anyMatch(key -> key.contains("demo")));

    client.post("/demo/stop", "{}");
    eventually().until(() -> client.get("/demo/state").text("$.run.phase").equals("ENDED"));
    assertThat(client.get("/demo/state").number("$.run.stampede.failed")).isZero();
  }

  @Test
  void itIsNeverFrozen() {
    client.post(
        "/demo/start",
        """
        {"rate": 10, "queryMillis": 10, "seconds": 180, "key": "k", "springSetup": "LOCKING"}""");

    Reply refusal = client.post("/demo/trouble", "{\"trouble\": \"FREEZE_REDIS\"}");

    client.post("/demo/stop", "{}");
    eventually().until(() -> client.get("/demo/state").text("$.run.phase").equals("ENDED"));
    assertThat(refusal.status()).isEqualTo(409);
    assertThat(refusal.text("$.detail")).contains("Only the embedded Redis");
    assertThat(app.getBeansOfType(RedisProcess.class)).isEmpty();
  }
}
