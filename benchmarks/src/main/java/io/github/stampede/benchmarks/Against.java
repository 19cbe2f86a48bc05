package io.github.stampede.benchmarks;

import io.github.stampede.benchmarks.parts.Effort;
import io.github.stampede.benchmarks.parts.Lab;
import io.github.stampede.benchmarks.parts.Regression;
import java.nio.file.Path;
import java.util.List;

/** Prints how this build compares with an earlier one. See {@code benchmarks/against}. */
public final class Against {
  private Against() {}

  /** Takes the earlier build's class path, and then the parts to run, or none for all. */
  public static void main(String[] args) throws Exception {
    List<String> parts = List.of(args).subList(1, args.length);
    if (!Regression.PARTS.containsAll(parts)) {
      System.err.println("The parts are: " + String.join(" ", Regression.PARTS));
      System.exit(2);
    }
    Path scratch = Path.of("benchmarks", "target", "run");
    try (Lab before = new Lab(Effort.FULL, scratch.resolve("before"), args[0]);
        Lab now = new Lab(Effort.FULL, scratch)) {
      System.out.println(
          new Regression(before, now).run(parts.isEmpty() ? Regression.PARTS : parts));
    }
  }
}
