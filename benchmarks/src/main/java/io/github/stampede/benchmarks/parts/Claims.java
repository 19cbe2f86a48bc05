package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Table;

/** A table of timed claims and what was measured for each. */
final class Claims {
  private final Table table = new Table("Case", "Claim", "Measured", "Holds");

  void add(String situation, String claim, Finding finding) {
    table.row(situation, claim, finding.text(), finding.verdict());
  }

  @Override
  public String toString() {
    return table.toString();
  }
}
