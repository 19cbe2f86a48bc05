package io.github.stampede.sample.browser;

import static io.github.stampede.sample.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.github.stampede.sample.SampleClient;
import io.github.stampede.sample.SampleTest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.openqa.selenium.Keys;
import org.springframework.beans.factory.annotation.Autowired;

@SampleTest
class FrontPageTest {
  private static final String MARKUP = "<img src=x onerror=alert(1)>\n<b>bold</b>";
  private static final Map<String, String> LIGHT_LOAD = Map.of("rate", "10", "queryMillis", "10");

  private static Page page;
  @Autowired private SampleClient client;

  @BeforeAll
  static void startBrowser() {
    page = new Page();
  }

  @AfterAll
  static void stopBrowser() {
    page.close();
  }

  @BeforeEach
  void open() {
    page.resize(1280, 1000);
    page.open(client.uri("/"));
    // The form shows the previous test's run.
    page.resetSettings();
  }

  @AfterEach
  void stopRunAndCheckConsole() {
    client.post("/demo/stop", "{}");
    eventually().until(() -> !client.get("/demo/state").body().matches(".*\"(RUNNING|ENDING)\".*"));
    assertThat(page.consoleWarnings())
        .filteredOn(
            message ->
                !message.contains("status of 409") && !message.contains("willReadFrequently"))
        .isEmpty();
  }

  @Test
  void aWholeRunWorksByKeyboard() {
    page.press(Keys.TAB, "50", Keys.ENTER);
    eventually().until(() -> page.text("#status").startsWith("Running at 50 calls a second"));
    eventually()
        .until(() -> page.total("spring", "queries") > 0 && page.total("stampede", "queries") > 0);
    eventually()
        .untilAsserted(() -> assertThat(page.inkOfCharts()).hasSize(4).allMatch(ink -> ink > 0));

    page.tabTo("Break the database");
    page.press(Keys.SPACE);
    eventually().until(() -> page.text("#status").contains("database broken"));
    page.tabTo("Expire the key");
    page.press(Keys.ENTER);
    eventually().until(() -> page.total("spring", "failed") > 0);
    page.tabTo("Stop");
    page.press(Keys.ENTER);

    eventually().until(() -> page.text("#status").startsWith("Ended"));
    SampleClient.Reply state = client.get("/demo/state");
    for (String side : List.of("spring", "stampede")) {
      assertThat(page.total(side, "queries")).isEqualTo(state.number("$.run." + side + ".queries"));
    }
  }

  @Test
  void aRefusalIsExplained() {
    page.tabTo("Freeze Redis");
    page.press(Keys.ENTER);

    eventually().until(() -> page.text("[role=alert]").equals("Start a run first."));
  }

  @Test
  void keysAndNamesStayTextAndFitAPhone() {
    String key = MARKUP + "w".repeat(55);
    client.send(
        "PUT", "/products/1/name", "{\"name\": \"%s\"}".formatted(MARKUP.replace("\n", "\\n")));
    client.post(
        "/demo/start",
        """
        {"rate": 10, "queryMillis": 10, "seconds": 180, "key": "%s", "springSetup": "DEFAULT"}"""
            .formatted(key.replace("\n", "\\n")));

    for (String side : List.of("#spring", "#stampede")) {
      eventually().until(() -> page.text(side + " [data-show=answer]").equals(MARKUP));
      assertThat(page.text(side + " [data-show=key]")).isEqualTo(key);
    }
    assertThat(page.texts("main img, main b")).isEmpty();

    page.resize(320, 640);
    eventually().until(() -> page.width() <= 320);
  }

  @Test
  void itSaysWhatAStampedeIsAndThatFewerQueriesIsBetter() {
    assertThat(page.text("header"))
        .contains("cache stampede happens when", "Fewer queries is better");
    assertThat(page.texts(".queries h3")).hasSize(2).allMatch(h -> h.endsWith("fewer is better"));
  }

  @ParameterizedTest
  @CsvSource({"390, 664", "320, 568", "740, 360"})
  void aPhoneShowsBothQueryChartsAfterStart(int width, int height) {
    page.resize(width, height);

    page.start(LIGHT_LOAD);
    eventually().until(() -> page.isInView("#stampede [data-chart=queries]"));
    assertThat(page.isInView("#spring [data-chart=queries]")).isTrue();

    // Without touching the page, whose status line grows with each trouble.
    for (String trouble :
        List.of("EXPIRE_KEY", "SLOW_DATABASE", "BREAK_DATABASE", "FREEZE_REDIS")) {
      client.post("/demo/trouble", "{\"trouble\": \"" + trouble + "\"}");
    }
    page.awaitStatus("Redis frozen");
    assertThat(page.isInView("#spring [data-chart=queries]")).isTrue();
    assertThat(page.isInView("#stampede [data-chart=queries]")).isTrue();
  }

  @Test
  void aReloadAndASecondTabShowTheSettingsOfTheRun() {
    Map<String, String> settings =
        Map.of(
            "rate",
            "25",
            "queryMillis",
            "30",
            "seconds",
            "170",
            "key",
            "other",
            "springSetup",
            "LOCKING");
    page.start(settings);

    page.reload();
    assertThat(page.settings()).isEqualTo(settings);
    page.inSecondTab(() -> assertThat(page.settings()).isEqualTo(settings));

    page.set(Map.of("rate", "40"));
    long answered = page.total("spring", "answered");
    eventually().until(() -> page.total("spring", "answered") > answered);
    assertThat(page.settings()).as("an edit for the next run").containsEntry("rate", "40");
  }

  @Test
  void aDoubleClickStartsOneRunAndARefusalClearsWhenTheRunEnds() {
    page.set(LIGHT_LOAD);
    page.set(Map.of("seconds", "3"));

    page.doubleClick("#start");
    page.awaitStatus("Running");
    assertThat(page.consoleWarnings()).noneMatch(message -> message.contains("status of 409"));

    page.click("#start");
    eventually().until(() -> page.text("#problem").startsWith("A run is going on"));
    page.awaitStatus("Ended");
    assertThat(page.text("#problem")).isEmpty();
  }

  @Test
  void stoppingWithABacklogLeavesNothingWaitingAndTotalsThatCompare() {
    page.start(Map.of("rate", "100", "queryMillis", "400"));
    page.awaitBothCachesFilled();
    page.cause("BREAK_DATABASE");
    page.cause("EXPIRE_KEY");
    // More than Spring's ten connections can work off after the load has ended.
    eventually().until(() -> page.total("spring", "waiting") >= 200);

    page.stop();

    assertThat(page.total("spring", "waiting")).isZero();
    assertThat(page.total("stampede", "waiting")).isZero();
    assertThat(page.total("spring", "answered") + page.total("spring", "failed"))
        .isEqualTo(page.total("stampede", "answered") + page.total("stampede", "failed"));
    assertThat(page.total("spring", "failed"))
        .isCloseTo(page.total("stampede", "failed"), withinPercentage(10));
    assertThat(page.failures("spring")).contains("the query failed", "still waiting");
    assertThat(page.failures("stampede")).contains("there was no stale value");
  }

  @Test
  void troublesCloseTogetherAreBothNamedOnTheChartsAndInTheStatus() {
    page.start(LIGHT_LOAD);
    page.cause("EXPIRE_KEY");
    page.awaitStatus("key expired at");
    awaitSecondsAfterFirstTrouble(1);
    page.cause("SLOW_DATABASE");

    page.awaitStatus("database slow since");
    assertThat(page.text("#status")).contains("key expired at");
    eventually()
        .untilAsserted(
            () ->
                assertThat(page.legibleLabelsOfCharts())
                    .hasSize(4)
                    .containsOnly(List.of("key expired", "database slow")));
  }

  @Test
  void stoppingWithinTheFirstSecondCountsTheFirstHerd() {
    page.set(Map.of("rate", "100", "queryMillis", "200"));

    page.startAndStopAfter(Duration.ofMillis(600));

    assertThat(page.total("spring", "queries")).isGreaterThan(1);
    assertThat(page.total("stampede", "queries")).isEqualTo(1);
    assertThat(page.total("spring", "answered")).isEqualTo(page.total("stampede", "answered"));
    eventually()
        .untilAsserted(() -> assertThat(page.inkOfCharts()).hasSize(4).allMatch(ink -> ink > 0));
  }

  @Test
  void stoppingDuringATroubleEndsItsBand() {
    page.start(LIGHT_LOAD);
    page.awaitBothCachesFilled();
    page.cause("BREAK_DATABASE");
    eventually().until(() -> page.bandWidth() > 0);
    long twelveSeconds = page.bandWidth();

    page.stop();

    assertThat(page.text("#status")).contains("database broken").doesNotContain("since");
    eventually().until(() -> page.bandWidth() < twelveSeconds / 2);
  }

  /** Goes by the run's own clock. */
  private void awaitSecondsAfterFirstTrouble(int seconds) {
    double then = client.get("/demo/state").at("$.run.events[0].atSecond", Double.class) + seconds;
    eventually().until(() -> client.get("/demo/state").list("$.run.spring.seconds").size() >= then);
  }
}
