package io.github.stampede.benchmarks;

import io.github.stampede.benchmarks.parts.Effort;
import io.github.stampede.benchmarks.parts.Lab;
import io.github.stampede.benchmarks.parts.Part;
import io.github.stampede.benchmarks.report.Page;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Runs the named parts, or all. See {@code benchmarks/run}. */
public final class Main {
  private static final String TRIAL = "--trial";

  private Main() {}

  public static void main(String[] args) throws Exception {
    Map<String, Part> parts = Part.all();
    List<String> chosen = new ArrayList<>(List.of(args));
    Effort effort = chosen.remove(TRIAL) ? Effort.TRIAL : Effort.FULL;
    if (!parts.keySet().containsAll(chosen)) {
      System.err.println(
          "Usage: benchmarks/run ["
              + TRIAL
              + "] [part...]\nParts: "
              + String.join(" ", parts.keySet()));
      System.exit(2);
    }
    if (!chosen.isEmpty()) {
      parts.keySet().retainAll(chosen);
    }
    Path scratch = Path.of("benchmarks", "target", "run");
    Path markdown = Path.of("docs", "performance.md");
    Path results = Path.of("benchmarks", "results.json");
    if (effort == Effort.TRIAL) {
      markdown = copy(markdown, scratch);
      results = copy(results, scratch);
    }
    Page page = new Page(markdown, results);
    try (Lab lab = new Lab(effort, scratch)) {
      for (Map.Entry<String, Part> part : parts.entrySet()) {
        long start = System.nanoTime();
        System.out.println("== " + part.getKey());
        part.getValue().run(lab, page);
        page.saveTargets();
        lab.tidy();
        System.out.printf(
            "== %s took %d s%n%n", part.getKey(), (System.nanoTime() - start) / 1_000_000_000);
      }
    }
    System.out.println(page.targets() + "\n\nWrote " + markdown);
  }

  private static Path copy(Path file, Path directory) throws IOException {
    Path copy = Files.createDirectories(directory).resolve(file.getFileName());
    if (Files.exists(file) && !Files.exists(copy)) {
      Files.copy(file, copy);
    }
    return copy;
  }
}
