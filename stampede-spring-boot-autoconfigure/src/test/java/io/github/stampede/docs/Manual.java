package io.github.stampede.docs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The Markdown pages at the project's root and in its docs folder. */
final class Manual {
  static final Path PROJECT = Path.of("..");

  private Manual() {}

  static List<Path> pages() throws IOException {
    try (Stream<Path> files = Files.walk(PROJECT, 2)) {
      return files
          .filter(file -> file.toString().endsWith(".md"))
          .filter(file -> Set.of(PROJECT, PROJECT.resolve("docs")).contains(file.getParent()))
          .sorted()
          .toList();
    }
  }
}
