package io.github.stampede.sample;

import static org.assertj.core.api.Assertions.assertThat;

import com.jayway.jsonpath.JsonPath;
import io.github.stampede.StampedeWriter;
import io.github.stampede.internal.behind.WriteBehindCache;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.observe.meters.WriteBehindMeters;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.cache.CacheManager;
import org.yaml.snakeyaml.Yaml;

/**
 * Holds the alerts and the dashboard against a real scrape. A misspelt name is no error to
 * Prometheus: the alert just never fires.
 */
@SampleTest
class MonitoringFilesTest {
  private static final Path OPS = Path.of("../ops");
  private static final Pattern SELECTOR = Pattern.compile("(\\w+)(?:\\{([^}]*)})?");
  private static final Pattern MATCHER = Pattern.compile("(\\w+)(?:=~|!=|=)\"([^\"]*)\"");
  private static final Pattern GROUPING = Pattern.compile("by \\(([^)]*)\\)");
  private static final Set<String> ADDED_BY_PROMETHEUS = Set.of("job", "instance");

  private List<String> scrape;

  /** Only a cache that was never used counts, since every series must exist from the start. */
  @BeforeEach
  void scrape(
      @Autowired SampleClient client,
      @Autowired CacheManager caches,
      @Autowired MeterRegistry meters) {
    // The app has no StampedeWriter, and a bean of one would cost these tests a context of their
    // own.
    ManagerRuntime manager = ManagerRuntime.of(caches).orElseThrow();
    WriteBehindCache writtenBehind =
        WriteBehindCache.start(
            StampedeWriter.of("unused", Long.class, String.class, changes -> {}),
            manager,
            manager.cache("unused"),
            null);
    new WriteBehindMeters(writtenBehind).bindTo(meters);
    writtenBehind.close();
    scrape =
        client
            .get("/actuator/prometheus")
            .body()
            .lines()
            .filter(line -> line.contains("cache=\"unused\"") || !line.contains("cache=\""))
            .toList();
  }

  @Test
  void theAlertsNameOnlyWhatIsScraped() throws IOException {
    Map<String, Object> rules =
        new Yaml().load(Files.readString(OPS.resolve("prometheus-rules.yml")));
    List<String> queries = JsonPath.read(rules, "$..expr");

    assertThat(queries).isNotEmpty().flatMap(this::unknownIn).isEmpty();
  }

  @Test
  void theDashboardNamesOnlyWhatIsScraped() throws IOException {
    String dashboard = Files.readString(OPS.resolve("grafana-dashboard.json"));
    List<String> panels = JsonPath.read(dashboard, "$..expr");
    List<String> variables =
        JsonPath.read(dashboard, "$.templating.list[?(@.type == 'query')].query");

    assertThat(panels).isNotEmpty().flatMap(this::unknownIn).isEmpty();
    assertThat(variables)
        .isNotEmpty()
        .map(query -> query.replaceFirst("label_values\\((.*), (\\w+)\\)", "sum by ($2) ($1)"))
        .flatMap(this::unknownIn)
        .isEmpty();
  }

  @Test
  void aMisspeltMetricLabelOrValueIsNoticed() {
    assertThat(unknownIn("rate(stampede_load_total[5m])")).containsExactly("stampede_load_total{");
    assertThat(unknownIn("sum by (tier) (stampede_loads_total{cause=~\"miss|early\"})"))
        .containsExactly("stampede_loads_total{cause=\"early\"", "stampede_loads_total{tier=");
  }

  /** Each metric, label and label value of a query that the scrape lacks. */
  private List<String> unknownIn(String query) {
    List<String> groups =
        find(GROUPING, query)
            .flatMap(by -> Stream.of(by.group(1).split(", ", -1)))
            .filter(label -> !ADDED_BY_PROMETHEUS.contains(label))
            .toList();
    String operands =
        GROUPING.matcher(query).replaceAll("").replaceAll("\\[[^]]*]|\\b\\w+ *\\(|\\b[0-9.]+", " ");
    List<String> unknown = new ArrayList<>();
    List<MatchResult> selectors = find(SELECTOR, operands).toList();
    assertThat(selectors).as(query).isNotEmpty();
    for (MatchResult selector : selectors) {
      String metric = selector.group(1) + "{";
      Stream.of(Stream.of(""), labelValues(selector), groups.stream().map(label -> label + "="))
          .flatMap(parts -> parts)
          .filter(part -> scrape.stream().noneMatch(line -> hasSeries(line, metric, part)))
          .forEach(part -> unknown.add(metric + part));
    }
    return unknown;
  }

  /** One text for each alternative. A dashboard variable stands for any value. */
  private static Stream<String> labelValues(MatchResult selector) {
    return find(MATCHER, selector.group(2) == null ? "" : selector.group(2))
        .filter(matcher -> !ADDED_BY_PROMETHEUS.contains(matcher.group(1)))
        .flatMap(
            matcher ->
                Stream.of(matcher.group(2).split("\\|", -1))
                    .map(value -> value.startsWith("$") ? "" : '"' + value + '"')
                    .map(value -> matcher.group(1) + "=" + value));
  }

  private static boolean hasSeries(String line, String metric, String label) {
    return line.startsWith(metric) && (line.contains("{" + label) || line.contains("," + label));
  }

  private static Stream<MatchResult> find(Pattern pattern, String text) {
    return pattern.matcher(text).results();
  }
}
