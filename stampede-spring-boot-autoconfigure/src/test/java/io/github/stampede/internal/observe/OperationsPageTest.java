package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.autoconfigure.Contexts;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Holds the manual together with the meters and the alerts. */
class OperationsPageTest {
  private static final Path PAGE = Path.of("../docs/operations.md");

  @Test
  void itListsExactlyTheMetersOfACache() {
    Applications.metered(Contexts.inMemory())
        .withPropertyValues("spring.cache.cache-names=products")
        .run(
            context ->
                assertThat(context.getBean(MeterRegistry.class).getMeters())
                    .map(meter -> meter.getId().getName())
                    .hasSameElementsAs(
                        find(PAGE, "^\\| `([a-z.]+)` \\| (?:counter|gauge|timer|summary) ")));
  }

  @Test
  void everyAlertHasItsSectionAndItsTest() throws IOException {
    assertThat(find(Path.of("../ops/prometheus-rules.yml"), "- alert: (\\w+)"))
        .isNotEmpty()
        .isEqualTo(find(PAGE, "^### (Stampede\\w+)"))
        .hasSameElementsAs(find(Path.of("../ops/prometheus-rules.test.yml"), "alertname: (\\w+)"));
  }

  private static List<String> find(Path file, String pattern) throws IOException {
    return Pattern.compile(pattern, Pattern.MULTILINE)
        .matcher(Files.readString(file))
        .results()
        .map(found -> found.group(1))
        .toList();
  }
}
