package io.github.stampede.sample.browser;

import static io.github.stampede.sample.Eventually.eventually;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.WindowType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/** The front page in a browser of its own: what a visitor can do and see. */
final class Page implements AutoCloseable {
  /** Counts the pixels in each chart that have exactly its side's colour, which only data has. */
  private static final String INK =
      """
      return [...document.querySelectorAll(".chart canvas")].map((canvas) => {
        const colour = parseInt(getComputedStyle(canvas).getPropertyValue("--side").slice(1), 16);
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        let ink = 0;
        for (let i = 0; i < data.length; i += 4) {
          if ((data[i] << 16 | data[i + 1] << 8 | data[i + 2]) === colour) ink++;
        }
        return ink;
      });
      """;

  /**
   * Counts the columns of the first chart that have a band's faint shade for much of their height.
   */
  private static final String BAND =
      """
      const canvas = document.querySelector(".chart canvas");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      const band = parseInt(getComputedStyle(canvas).getPropertyValue("--band").slice(7), 16);
      const shaded = new Array(canvas.width).fill(0);
      for (let pixel = 0; pixel < data.length / 4; pixel++) {
        if (Math.abs(data[pixel * 4 + 3] - band) <= 1) shaded[pixel % canvas.width]++;
      }
      return shaded.filter((height) => height > canvas.height / 3).length;
      """;

  /** Lists each chart's labels whose text is inside the chart and clear of the others' text. */
  private static final String LABELS =
      """
      const box = (label) => {
        const range = document.createRange();
        range.selectNodeContents(label);
        return range.getBoundingClientRect();
      };
      const apart = (a, b) =>
        a.right <= b.left || b.right <= a.left || Math.abs(a.top - b.top) >= a.height - 1;
      return [...document.querySelectorAll(".chart")].map((chart) => {
        const { left, right } = chart.getBoundingClientRect();
        const labels = [...chart.querySelectorAll(".labels span")];
        return labels
          .filter((one) => box(one).left >= left && box(one).right <= right)
          .filter((one) => labels.every((other) => one === other || apart(box(one), box(other))))
          .map((label) => label.textContent);
      });
      """;

  private static final String IN_VIEW =
      """
      const { top, right, bottom, left, height } = arguments[0].getBoundingClientRect();
      return height > 0 && top >= 0 && left >= 0 && bottom <= innerHeight && right <= innerWidth;
      """;

  /** Runs in the page, because a round trip to the driver can take longer than the delay. */
  private static final String STOP_AFTER =
      """
      const status = document.getElementById("status");
      new MutationObserver((changes, observer) => {
        if (!status.textContent.startsWith("Running")) return;
        observer.disconnect();
        setTimeout(() => {
          document.getElementById("stop").click();
          arguments[1]();
        }, arguments[0]);
      }).observe(status, { childList: true });
      document.getElementById("start").click();
      """;

  private final ChromeDriver browser = Chromium.start();

  void open(URI uri) {
    browser.get(uri.toString());
    awaitLoaded();
  }

  void reload() {
    browser.navigate().refresh();
    awaitLoaded();
  }

  private void awaitLoaded() {
    eventually().until(() -> text("#status").matches("(Press|Running|Waiting|Ended).*"));
  }

  void inSecondTab(Runnable check) {
    String first = browser.getWindowHandle();
    URI uri = URI.create(browser.getCurrentUrl());
    browser.switchTo().newWindow(WindowType.TAB);
    try {
      open(uri);
      check.run();
    } finally {
      browser.close();
      browser.switchTo().window(first);
    }
  }

  void resize(int width, int height) {
    browser.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
  }

  void resetSettings() {
    browser.executeScript("document.getElementById('load').reset()");
  }

  void set(Map<String, String> settings) {
    settings.forEach(
        (name, value) -> {
          WebElement field = find("[name=" + name + "]");
          if (field.getTagName().equals("select")) {
            field.findElement(By.cssSelector("[value=" + value + "]")).click();
          } else {
            field.clear();
            field.sendKeys(value);
          }
        });
  }

  Map<String, String> settings() {
    return browser.findElements(By.cssSelector("#load [name]")).stream()
        .collect(
            toMap(field -> field.getDomAttribute("name"), field -> field.getDomProperty("value")));
  }

  void start(Map<String, String> settings) {
    set(settings);
    click("#start");
    awaitStatus("Running");
  }

  void startAndStopAfter(Duration delay) {
    browser.executeAsyncScript(STOP_AFTER, delay.toMillis());
    awaitStatus("Ended");
  }

  void stop() {
    click("#stop");
    awaitStatus("Ended");
  }

  void cause(String trouble) {
    click("[data-trouble=" + trouble + "]");
  }

  void click(String selector) {
    find(selector).click();
  }

  void doubleClick(String selector) {
    new Actions(browser).doubleClick(find(selector)).perform();
  }

  void press(CharSequence... keys) {
    new Actions(browser).sendKeys(keys).perform();
  }

  void tabTo(String label) {
    for (int tabs = 0; tabs < 40; tabs++) {
      press(Keys.TAB);
      WebElement focused = browser.switchTo().activeElement();
      if (focused.getTagName().equals("button") && focused.getText().startsWith(label)) {
        return;
      }
    }
    throw new AssertionError("The Tab key never reaches " + label);
  }

  void awaitStatus(String part) {
    eventually().untilAsserted(() -> assertThat(text("#status")).contains(part));
  }

  /** On Spring's side, a first load that is still in flight would undo an eviction. */
  void awaitBothCachesFilled() {
    for (String side : List.of("spring", "stampede")) {
      eventually().until(() -> total(side, "answered") > 0 && total(side, "waiting") <= 1);
    }
  }

  String text(String selector) {
    return find(selector).getText();
  }

  List<String> texts(String selector) {
    return browser.findElements(By.cssSelector(selector)).stream()
        .map(WebElement::getText)
        .toList();
  }

  long total(String side, String name) {
    String digits = text("#" + side + " [data-show=" + name + "]").replaceAll("\\D", "");
    return Long.parseLong("0" + digits);
  }

  String failures(String side) {
    return text("#" + side + " [data-show=failures]");
  }

  List<Long> inkOfCharts() {
    return ((List<?>) browser.executeScript(INK)).stream().map(Long.class::cast).toList();
  }

  long bandWidth() {
    return (Long) browser.executeScript(BAND);
  }

  List<Object> legibleLabelsOfCharts() {
    return List.copyOf((List<?>) browser.executeScript(LABELS));
  }

  boolean isInView(String selector) {
    return (Boolean) browser.executeScript(IN_VIEW, find(selector));
  }

  long width() {
    return (Long) browser.executeScript("return document.documentElement.scrollWidth");
  }

  /** Returns the warnings and errors since the last call. */
  List<String> consoleWarnings() {
    return browser.manage().logs().get(LogType.BROWSER).getAll().stream()
        .map(LogEntry::getMessage)
        .toList();
  }

  private WebElement find(String selector) {
    return browser.findElement(By.cssSelector(selector));
  }

  @Override
  public void close() {
    browser.quit();
  }
}
