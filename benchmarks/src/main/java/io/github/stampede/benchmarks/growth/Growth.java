package io.github.stampede.benchmarks.growth;

import io.github.stampede.benchmarks.report.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs the cases that are named, or all, and prints their counts as a table. */
public final class Growth {
  private static final Path LOGS = Path.of("benchmarks", "target", "growth");
  private static final int LONGEST_MINUTES = 5;

  /** The JVM's status after {@code -XX:+ExitOnOutOfMemoryError}. */
  private static final int OUT_OF_MEMORY = 3;

  private Growth() {}

  static List<GrowthCase> cases() {
    return Stream.of(
            ColdKeys.cases(), // One line for each group.
            IdleNode.cases(),
            LargeValues.cases(),
            LocalCopies.cases(),
            Clears.cases(),
            TransactionLoads.cases())
        .flatMap(List::stream)
        .toList();
  }

  public static void main(String[] arguments) throws IOException, InterruptedException {
    List<String> asked = List.of(arguments);
    List<String> known = cases().stream().map(GrowthCase::name).toList();
    if (!known.containsAll(asked)) {
      System.err.println("Usage: benchmarks/growth [case...], with cases out of " + known);
      System.exit(2);
    }
    Files.createDirectories(LOGS);
    List<String> headings = new ArrayList<>(List.of("Input", "Heap cap, MB"));
    headings.addAll(Trial.HEADINGS);
    Table table = new Table(headings.toArray(String[]::new));
    for (GrowthCase each : cases()) {
      if (asked.isEmpty() || asked.contains(each.name())) {
        for (int size : List.of(Math.round(each.size() / 10f), each.size())) {
          List<Object> row = new ArrayList<>();
          row.add(String.format(Locale.ROOT, each.input(), size));
          row.add(each.heapMegabytes());
          row.addAll(run(each, size));
          System.err.println(row);
          table.row(row.toArray());
        }
      }
    }
    System.out.print(table);
  }

  private static List<String> run(GrowthCase each, int size)
      throws IOException, InterruptedException {
    Path log = LOGS.resolve(each.name() + "-" + size + ".log");
    Path counts = LOGS.resolve(each.name() + "-" + size + ".txt");
    Process jvm =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx" + each.heapMegabytes() + "m",
                "-XX:+ExitOnOutOfMemoryError",
                // A run is too short for the optimising compiler to repay the core that it takes.
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Trial.class.getName(),
                each.name(),
                String.valueOf(size),
                counts.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    if (!jvm.waitFor(LONGEST_MINUTES, TimeUnit.MINUTES)) {
      jvm.destroyForcibly().waitFor();
      return failure("Not done in " + LONGEST_MINUTES + " minutes");
    }
    return switch (jvm.exitValue()) {
      case 0 -> Files.readAllLines(counts);
      case OUT_OF_MEMORY -> failure("Out of memory");
      default -> failure("Failed: see " + log);
    };
  }

  private static List<String> failure(String reason) {
    List<String> cells = new ArrayList<>(Collections.nCopies(Trial.HEADINGS.size(), ""));
    cells.set(0, reason);
    return cells;
  }
}
