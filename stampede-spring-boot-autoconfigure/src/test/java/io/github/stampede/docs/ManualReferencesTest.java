package io.github.stampede.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ManualReferencesTest {
  private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)\\s]+)\\)");
  private static final Pattern HEADING = Pattern.compile("(?m)^#+ (.+)$");
  private static final Pattern CODE_NAME = Pattern.compile("`([A-Z][a-z]\\w*(?:\\.\\w+)?)`");
  private static final Pattern TEST_NAME = Pattern.compile("`(\\w+Test)`");

  @Test
  void everyLinkLeadsToAFileAndAHeadingThatExist() throws IOException {
    List<String> links = new ArrayList<>();
    List<String> broken = new ArrayList<>();
    for (Path page : Manual.pages()) {
      for (String link : find(LINK, page)) {
        links.add(link);
        if (!resolves(page, link)) {
          broken.add(page + ": " + link);
        }
      }
    }
    assertThat(links).isNotEmpty();
    assertThat(broken).isEmpty();
  }

  @Test
  void theReadmeLinksEveryPage() throws IOException {
    List<Path> linked =
        find(LINK, Manual.PROJECT.resolve("README.md")).stream()
            .map(link -> Manual.PROJECT.resolve(link.split("#", 2)[0]))
            .toList();

    assertThat(Manual.pages())
        .filteredOn(page -> page.startsWith(Manual.DOCS))
        .contains(Manual.DOCS.resolve("guide/getting-started.md"))
        .isSubsetOf(linked);
  }

  @Test
  void everyTestThatAPageNamesExists() throws IOException {
    List<String> named = new ArrayList<>();
    for (Path page : Manual.pages()) {
      named.addAll(find(TEST_NAME, page));
    }

    assertThat(named).isNotEmpty().isSubsetOf(sources().keySet());
  }

  @Test
  void everyClassAndMethodThatTheArchitectureNamesExists() throws IOException {
    Map<String, String> sources = sources();
    List<String> named = find(CODE_NAME, Manual.PROJECT.resolve("docs/architecture.md"));
    List<String> missing = new ArrayList<>();
    for (String name : named) {
      String[] parts = name.split("\\.", 2);
      String source = sources.get(parts[0]);
      if (source == null || (parts.length == 2 && !source.contains(" " + parts[1] + "("))) {
        missing.add(name);
      }
    }

    assertThat(named).isNotEmpty();
    assertThat(missing).as("names other than Spring's").isSubsetOf("Cache", "Cache.evict");
  }

  /** The text of each Java and Kotlin file in the project, by its class's name. */
  private static Map<String, String> sources() throws IOException {
    Map<String, String> sources = new HashMap<>();
    for (String folder :
        List.of(
            "src",
            "../consumer/src",
            "../consumer/kotlin/src",
            "../stampede-jdbc/src",
            "../sample-app/src",
            "../benchmarks/src")) {
      try (Stream<Path> files = Files.walk(Path.of(folder))) {
        for (Path file : files.filter(path -> path.toString().matches(".*\\.(java|kt)")).toList()) {
          sources.merge(
              file.getFileName().toString().replaceFirst("\\..*", ""),
              Files.readString(file),
              String::concat);
        }
      }
    }
    return sources;
  }

  private static boolean resolves(Path page, String link) throws IOException {
    String[] parts = link.split("#", 2);
    Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
    return Files.exists(target)
        && (parts.length == 1
            || find(HEADING, target).stream()
                .map(ManualReferencesTest::anchor)
                .anyMatch(parts[1]::equals));
  }

  private static String anchor(String heading) {
    return heading.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").replace(' ', '-');
  }

  private static List<String> find(Pattern pattern, Path page) throws IOException {
    return pattern.matcher(Files.readString(page)).results().map(match -> match.group(1)).toList();
  }
}
