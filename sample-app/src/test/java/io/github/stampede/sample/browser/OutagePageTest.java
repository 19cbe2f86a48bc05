package io.github.stampede.sample.browser;

import static io.github.stampede.sample.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What the page says when Redis, or the app itself, stops answering. */
@Timeout(120)
class OutagePageTest {
  private static final Map<String, String> LOAD =
      Map.of("rate", "20", "queryMillis", "10", "seconds", "180");

  private static AppProcess app;
  private static Page page;

  @BeforeAll
  static void start() throws IOException {
    page = new Page();
    app = new AppProcess();
  }

  @AfterAll
  static void stop() {
    page.close();
    app.close();
  }

  @BeforeEach
  void startRun() {
    page.open(app.uri());
    page.start(LOAD);
    page.awaitBothCachesFilled();
  }

  @Test
  void aBrokenDatabaseAndAFrozenRedisAreGivenAsTheReasonForFailures() {
    page.cause("BREAK_DATABASE");
    page.cause("FREEZE_REDIS");

    eventually().until(() -> page.total("stampede", "failed") > 0);
    page.stop();

    assertThat(page.failures("stampede"))
        .contains("the query failed while Redis was out of reach")
        .doesNotContain("Expiring the key");
  }

  @Test
  void aRestartLeavesNothingOfTheDeadRun() throws IOException {
    page.cause("SLOW_DATABASE");
    page.awaitStatus("database slow");

    app.restart();

    page.awaitStatus("Press Start");
    assertThatNoRunIsShown();
  }

  @Test
  void aSuspendedAppIsSaidNotToAnswerAndThenToHaveEndedItsRun() throws IOException {
    app.suspend();
    try {
      Instant tooLateToCatchUp = Instant.now().plus(Duration.ofMillis(5500));
      page.awaitStatus("The app does not answer");
      assertThatNoRunIsShown();
      assertThat(page.texts("button:not([aria-disabled=true])")).isEmpty();
      eventually().until(() -> Instant.now().isAfter(tooLateToCatchUp));
    } finally {
      app.resume();
    }

    page.awaitStatus("Ended early, because the app was suspended");
    assertThat(page.total("spring", "answered")).isPositive();
    assertThat(page.total("spring", "waiting")).isZero();
  }

  private static void assertThatNoRunIsShown() {
    assertThat(page.texts("dd, .total strong, samp")).isNotEmpty().containsOnly("–");
    assertThat(page.texts("#problem, button.active")).containsExactly("");
    eventually().untilAsserted(() -> assertThat(page.inkOfCharts()).containsOnly(0L));
    assertThat(page.texts(".labels span")).isEmpty();
    assertThat(page.bandWidth()).isZero();
  }
}
