package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Table;
import java.util.List;

/** A table of timed claims and what was measured for each. */
final class Claims {
  private final Table table = new Table("Case", "Claim", "Measured");

  void add(String situation, String claim, Finding... findings) {
    table.row(situation, claim, Finding.joined(List.of(findings)));
  }

  @Override
  public String toString() {
    return table.toString();
  }
}
