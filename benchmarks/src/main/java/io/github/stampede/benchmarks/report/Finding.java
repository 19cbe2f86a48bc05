package io.github.stampede.benchmarks.report;

import java.util.List;
import java.util.stream.Collectors;

/** A measured figure in words, and whether it reaches its aim. */
public record Finding(String text, boolean met) {
  public static Finding atLeast(Spread measured, double aim, String unit) {
    return new Finding(measured + " " + unit, measured.median() >= aim);
  }

  public static Finding atMost(Spread measured, double aim, String unit) {
    return new Finding(measured + " " + unit, measured.median() <= aim);
  }

  /** For a claim, which must hold in the worst round too. */
  public static Finding neverOver(Spread measured, double limit, String unit) {
    return new Finding((measured + " " + unit).strip(), measured.max() <= limit);
  }

  /** The findings as one cell of a table, with each shortfall in bold. */
  public static String joined(List<Finding> findings) {
    return findings.stream()
        .map(finding -> finding.met ? finding.text : "**" + finding.text + "**")
        .collect(Collectors.joining("; "));
  }
}
