package io.github.stampede.docs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The Markdown pages at the project's root and under its docs folder, the guide included. */
final class Manual {
  static final Path PROJECT = Path.of("..");
  static final Path DOCS = PROJECT.resolve("docs");

  private Manual() {}

  static List<Path> pages() throws IOException {
    try (Stream<Path> files = Files.walk(PROJECT, 3)) {
      return files
          .filter(file -> file.toString().endsWith(".md"))
          .filter(file -> file.getParent().equals(PROJECT) || file.startsWith(DOCS))
          .sorted()
          .toList();
    }
  }
}
