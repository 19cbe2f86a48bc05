package io.github.stampede.benchmarks.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PageTest {
  private Path markdown;
  private Path results;

  @BeforeEach
  void writeAPage(@TempDir Path directory) throws IOException {
    results = directory.resolve("results.json");
    markdown =
        Files.writeString(
            directory.resolve("page.md"),
            """
            <!-- begin targets --><!-- end targets -->
            Prose.
            <!-- begin batch -->old batch<!-- end batch -->
            <!-- begin herd -->old herd<!-- end herd -->
            """);
  }

  @Test
  void aPartThatRunsAloneKeepsTheProseAndWhatOtherPartsFound() throws IOException {
    Page first = new Page(markdown, results);
    first.judge(Target.BATCH, Finding.atLeast(new Spread(List.of(9.0, 12.0, 11.0)), 10, "times"));
    first.write("batch", "new batch");

    Page second = new Page(markdown, results);
    second.judge(Target.HERD, Finding.atMost(new Spread(List.of(101.0)), 100, "commands"));
    second.write("herd", "new herd");

    assertThat(Files.readString(markdown))
        .contains("Prose.", "new batch", "new herd")
        .contains("| 11 (9–12) times |", "| **101 commands** |")
        .doesNotContain("old batch", "old herd");
  }

  @Test
  void aMissingSectionIsNamedAndNothingIsWritten() throws IOException {
    Page page = new Page(markdown, results);

    assertThatIllegalStateException()
        .isThrownBy(() -> page.write("zipf", "table"))
        .withMessageContaining("'zipf'");
    assertThat(Files.readString(markdown)).contains("old batch", "old herd");
  }
}
