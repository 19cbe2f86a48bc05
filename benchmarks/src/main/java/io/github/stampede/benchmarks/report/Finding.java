package io.github.stampede.benchmarks.report;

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

  public String verdict() {
    return met ? "yes" : "**no**";
  }
}
