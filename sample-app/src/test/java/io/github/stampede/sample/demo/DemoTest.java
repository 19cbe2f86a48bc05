package io.github.stampede.sample.demo;

import static io.github.stampede.sample.Eventually.eventually;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.sample.SampleClient;
import io.github.stampede.sample.SampleClient.Reply;
import io.github.stampede.sample.SampleTest;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.net.Socket;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.jdbc.core.JdbcTemplate;

@SampleTest
class DemoTest {
  private static final String LOAD =
      """
      {"rate": 20, "queryMillis": 10, "seconds": 180, "key": "k", "springSetup": "DEFAULT"}""";

  @Autowired private SampleClient client;
  @Autowired private Demo demo;
  @Autowired private RedisProcess redis;
  @Autowired private JdbcTemplate jdbc;

  @AfterEach
  void stop() {
    client.post("/demo/stop", "{}");
    eventually().until(() -> demo.state().run() == null || run().phase() == Run.Phase.ENDED);
  }

  private Run.Report run() {
    return demo.state().run();
  }

  private void start(String load) {
    assertThat(client.post("/demo/start", load).status()).isEqualTo(200);
  }

  /** On Spring's side, a first load that is still in flight would undo an eviction. */
  private void startAndFillBothCaches(String load) {
    start(load);
    awaitBothSides(tally -> tally.answered() > 0 && tally.waiting() == 0);
  }

  private void awaitBothSides(Predicate<Tally> condition) {
    eventually().until(() -> condition.test(run().spring()) && condition.test(run().stampede()));
  }

  private Reply cause(Trouble trouble) {
    return client.post("/demo/trouble", "{\"trouble\": \"" + trouble + "\"}");
  }

  @Test
  void theHerdsCostWhatTheDatabaseItselfCounted() throws InterruptedException {
    jdbc.execute("SET QUERY_STATISTICS TRUE");
    Demo.Herds herds = demo.releaseHerds();
    Long counted =
        jdbc.queryForObject(
            "SELECT SUM(execution_count) FROM information_schema.query_statistics WHERE sql_statement LIKE ?",
            Long.class,
            "%demo_pause%");
    jdbc.execute("SET QUERY_STATISTICS FALSE");

    long warmUps = 2;
    assertThat(herds.spring().queries()).isGreaterThan(1);
    assertThat(herds.stampede().queries()).isEqualTo(1);
    assertThat(counted).isEqualTo(warmUps + herds.spring().queries() + herds.stampede().queries());
  }

  @ParameterizedTest
  @EnumSource
  void aRunEndsByItselfAndAccountsForEveryCall(SpringSetup setup) {
    start(LOAD.replace("180", "1").replace("DEFAULT", setup.name()));

    eventually().until(() -> run().phase() == Run.Phase.ENDED);

    assertThat(List.of(run().spring(), run().stampede()))
        .allSatisfy(
            tally -> {
              assertThat(tally.answered()).isEqualTo(20);
              assertThat(tally.waiting()).isZero();
              assertThat(tally.failed()).isZero();
              assertThat(tally.seconds().stream().mapToLong(Second::queries).sum())
                  .isPositive()
                  .isEqualTo(tally.queries());
            });
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void aBrokenDatabaseFailsBothSidesOnceTheKeyIsGoneAndTheKeyStaysTextInTheLog(
      CapturedOutput output) {
    startAndFillBothCaches(LOAD.replace("\"k\"", "\"<b>k</b>\\nERROR forged\""));

    cause(Trouble.BREAK_DATABASE);
    cause(Trouble.EXPIRE_KEY);

    awaitBothSides(tally -> tally.failed() > 0);
    assertThat(output.getAll())
        .contains("<b>k</b><EOL>ERROR forged")
        .doesNotContain("\nERROR forged");
  }

  @Test
  void aSlowDatabaseShowsInTheLatencyOfBothSides() {
    startAndFillBothCaches(LOAD.replace("20", "10"));

    cause(Trouble.SLOW_DATABASE);
    cause(Trouble.EXPIRE_KEY);

    awaitBothSides(tally -> tally.p99Millis() != null && tally.p99Millis() >= 2000);
  }

  @Test
  void aFrozenRedisThawsByItselfAndTheFreezeCannotBeProlonged() {
    start(LOAD);

    assertThat(cause(Trouble.FREEZE_REDIS).list("$.troubles")).containsExactly("FREEZE_REDIS");
    assertThat(redis.isResponsive()).isFalse();
    assertThat(cause(Trouble.FREEZE_REDIS).status()).isEqualTo(409);

    eventually().until(redis::isResponsive);
    assertThat(redis.text("PING")).isEqualTo("PONG");
  }

  @Test
  void stoppingThawsRedisAtOnce() {
    start(LOAD);
    cause(Trouble.FREEZE_REDIS);

    client.post("/demo/stop", "{}");

    assertThat(redis.isResponsive()).isTrue();
  }

  @Test
  void aTroubleEndsWithARunThatEndsByItself() {
    start(LOAD.replace("180", "2"));
    assertThat(cause(Trouble.SLOW_DATABASE).status()).isEqualTo(200);

    eventually().until(() -> run().phase() == Run.Phase.ENDED);

    assertThat(demo.state().troubles()).isEmpty();
  }

  @Test
  void thereIsOneRunAtATimeAndTroubleNeedsOne() {
    assertThat(cause(Trouble.FREEZE_REDIS).status()).isEqualTo(409);
    start(LOAD);
    assertThat(client.post("/demo/start", LOAD).status()).isEqualTo(409);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          20        | 2001 | rate must be less than or equal to 2000
          20        | 0    | rate must be greater than or equal to 10
          10        | 1001 | queryMillis must be less than or equal to 1000
          180       | 181  | seconds must be less than or equal to 180
          "k"       | ""   | key must not be blank
          "DEFAULT" | null | springSetup must not be null
          """)
  void aLoadPastItsLimitsIsRefused(String good, String bad, String detail) {
    Reply reply = client.post("/demo/start", LOAD.replace(good, bad));

    assertThat(reply.status()).isEqualTo(400);
    assertThat(reply.text("$.detail")).isEqualTo(detail);
  }

  @ParameterizedTest
  @ValueSource(strings = {"/demo/start", "/demo/trouble", "/demo/stop"})
  void onlyAJsonPostChangesAnything(String path) {
    assertThat(client.get(path).status()).isEqualTo(405);
    assertThat(client.send("POST", path, "text/plain", LOAD).status()).isEqualTo(415);
    assertThat(client.send("POST", path, "application/x-www-form-urlencoded", "").status())
        .isEqualTo(415);
  }

  @Test
  void aRequestMeantForAnotherNameIsRefused() throws IOException {
    try (Socket app = new Socket("127.0.0.1", client.uri("/").getPort())) {
      app.getOutputStream()
          .write("GET /demo/state HTTP/1.0\r\nHost: other.test\r\n\r\n".getBytes(US_ASCII));

      assertThat(new String(app.getInputStream().readAllBytes(), US_ASCII))
          .startsWith("HTTP/1.1 403");
    }
  }
}
