package io.github.stampede.sample.browser;

import static io.github.stampede.sample.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.sample.SampleClient;
import io.github.stampede.sample.SampleTest;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;
import org.springframework.beans.factory.annotation.Autowired;

@SampleTest
class FrontPageTest {
  private static final String MARKUP = "<img src=x onerror=alert(1)>\n<b>bold</b>";

  /** Counts the pixels in a chart that have exactly its side's colour, which only data has. */
  private static final String INK =
      """
      const canvas = arguments[0].querySelector("canvas");
      const colour = parseInt(getComputedStyle(canvas).getPropertyValue("--side").slice(1), 16);
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      let ink = 0;
      for (let i = 0; i < data.length; i += 4) {
        if ((data[i] << 16 | data[i + 1] << 8 | data[i + 2]) === colour) ink++;
      }
      return ink;
      """;

  private static ChromeDriver browser;
  @Autowired private SampleClient client;

  @BeforeAll
  static void startBrowser() {
    browser = Chromium.start();
  }

  @AfterAll
  static void stopBrowser() {
    browser.quit();
  }

  @BeforeEach
  void open() {
    browser.executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
    browser.get(client.uri("/").toString());
    eventually().until(() -> !text("#status").isEmpty());
  }

  @AfterEach
  void stopRunAndCheckConsole() {
    client.post("/demo/stop", "{}");
    eventually().until(() -> !client.get("/demo/state").body().matches(".*\"(RUNNING|ENDING)\".*"));
    assertThat(browser.manage().logs().get(LogType.BROWSER).getAll())
        .map(LogEntry::getMessage)
        .filteredOn(
            message ->
                !message.contains("status of 409") && !message.contains("willReadFrequently"))
        .isEmpty();
  }

  @Test
  void aWholeRunWorksByKeyboard() {
    press(Keys.TAB, "50", Keys.ENTER);
    eventually().until(() -> text("#status").startsWith("Running at 50 calls a second"));
    eventually()
        .until(
            () ->
                number("#spring [data-show=queries]") > 0
                    && number("#stampede [data-show=queries]") > 0);
    assertThat(browser.findElements(By.className("chart")))
        .hasSize(4)
        .allSatisfy(
            chart -> eventually().until(() -> (Long) browser.executeScript(INK, chart) > 0));

    tabTo("Break the database");
    press(Keys.SPACE);
    eventually().until(() -> text("#status").contains("database broken"));
    tabTo("Expire the key");
    press(Keys.ENTER);
    eventually().until(() -> number("#spring [data-show=failed]") > 0);
    tabTo("Stop");
    press(Keys.ENTER);

    eventually().until(() -> text("#status").startsWith("Ended"));
    SampleClient.Reply state = client.get("/demo/state");
    for (String side : List.of("spring", "stampede")) {
      assertThat(number("#" + side + " [data-show=queries]"))
          .isEqualTo(state.number("$.run." + side + ".queries"));
    }
  }

  @Test
  void aRefusalIsExplained() {
    tabTo("Freeze Redis");
    press(Keys.ENTER);

    eventually().until(() -> text("[role=alert]").equals("Start a run first."));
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
      eventually().until(() -> text(side + " [data-show=answer]").equals(MARKUP));
      assertThat(text(side + " [data-show=key]")).isEqualTo(key);
    }
    assertThat(browser.findElements(By.cssSelector("main img, main b"))).isEmpty();

    browser.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", 320, "height", 640, "deviceScaleFactor", 1, "mobile", false));
    eventually()
        .until(
            () ->
                (Long) browser.executeScript("return document.documentElement.scrollWidth") <= 320);
  }

  private static void press(CharSequence... keys) {
    new Actions(browser).sendKeys(keys).perform();
  }

  private static void tabTo(String label) {
    for (int tabs = 0; tabs < 40; tabs++) {
      press(Keys.TAB);
      WebElement focused = browser.switchTo().activeElement();
      if (focused.getTagName().equals("button") && focused.getText().startsWith(label)) {
        return;
      }
    }
    throw new AssertionError("The Tab key never reaches " + label);
  }

  private static String text(String selector) {
    return browser.findElement(By.cssSelector(selector)).getText();
  }

  private static long number(String selector) {
    return Long.parseLong("0" + text(selector).replaceAll("\\D", ""));
  }
}
