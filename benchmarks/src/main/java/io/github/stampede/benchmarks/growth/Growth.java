package io.github.stampede.benchmarks.growth;

import io.github.stampede.benchmarks.report.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs the cases that are named, or all, and prints their counts as a table. */
public final class Growth {
  private static final Path LOGS = Path.of("benchmarks", "target", "growth");
  private static final int LONGEST_MINUTES = 2;

  /** The JVM's status after {@code -XX:+ExitOnOutOfMemoryError}. */
  private static final int OUT_OF_MEMORY = 3;

  private Growth() {}

  static List<GrowthCase> cases() {
    return Stream.of(
            ColdKeys.cases(), // One line for each group.
            LargeValues.cases(),
            LocalCopies.cases(),
            Clears.cases(),
            TransactionLoads.cases(),
            IdleNode.cases())
        .flatMap(List::stream)
        .toList();
  }

  public static void main(String[] arguments) throws IOException {
    List<String> asked = List.of(arguments);
    List<String> known = cases().stream().map(GrowthCase::name).toList();
    if (!known.containsAll(asked)) {
      System.err.println("Usage: benchmarks/growth [case...], with cases out of " + known);
      System.exit(2);
    }
    System.out.print(measure(asked, false));
  }

  /**
   * Runs each case at a tenth of its size and at its size. The table gives only the time of the
   * first, and all of both is printed.
   *
   * @param names none for all
   * @param tiny whether to run only a hundredth, to see that it works
   */
  public static Table measure(List<String> names, boolean tiny) throws IOException {
    Files.createDirectories(LOGS);
    List<GrowthCase> chosen =
        cases().stream().filter(each -> names.isEmpty() || names.contains(each.name())).toList();
    // An idle node takes no processor from the others, so its time passes beside theirs.
    Map<GrowthCase, CompletableFuture<List<String>>> idle = new HashMap<>();
    chosen.stream()
        .filter(each -> each.name().equals(IdleNode.NAME))
        .forEach(each -> idle.put(each, CompletableFuture.supplyAsync(() -> row(each, tiny))));
    List<String> headings = new ArrayList<>(List.of("Input"));
    headings.addAll(Trial.HEADINGS);
    headings.add("At a tenth");
    Table table = new Table(headings.toArray(String[]::new));
    for (GrowthCase each : chosen) {
      CompletableFuture<List<String>> running = idle.get(each);
      table.row((running == null ? row(each, tiny) : running.join()).toArray());
    }
    return table;
  }

  private static List<String> row(GrowthCase each, boolean tiny) {
    int size = tiny ? Math.max(1, each.size() / 100) : each.size();
    List<String> tenth = tiny ? List.of("") : logged(each, Math.round(size / 10f));
    List<String> row = new ArrayList<>(List.of(String.format(Locale.ROOT, each.input(), size)));
    row.addAll(logged(each, size));
    row.add(tenth.get(tenth.size() - 1));
    return row;
  }

  private static List<String> logged(GrowthCase each, int size) {
    try {
      List<String> counts = run(each, size);
      System.err.println(each.name() + " " + size + ": " + counts);
      return counts;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("Interrupted in the case " + each.name(), e);
    }
  }

  private static List<String> run(GrowthCase each, int size)
      throws IOException, InterruptedException {
    Path log = LOGS.resolve(each.name() + "-" + size + ".log");
    Path counts = LOGS.resolve(each.name() + "-" + size + ".txt");
    Process jvm =
        new ProcessBuilder(
                Path.of(javaHome(each), "bin", "java").toString(),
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

  private static String javaHome(GrowthCase each) {
    String newer = System.getenv("JAVA_21_HOME");
    return newer != null && each.name().equals(ColdKeys.VIRTUAL_THREADS)
        ? newer
        : System.getProperty("java.home");
  }

  private static List<String> failure(String reason) {
    List<String> cells = new ArrayList<>(Collections.nCopies(Trial.HEADINGS.size(), ""));
    cells.set(0, reason);
    return cells;
  }
}
