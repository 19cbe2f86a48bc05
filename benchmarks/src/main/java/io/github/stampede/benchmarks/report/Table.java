package io.github.stampede.benchmarks.report;

/** A Markdown table. */
public final class Table {
  private final StringBuilder text = new StringBuilder();

  public Table(String... headings) {
    row((Object[]) headings);
    text.append("|---".repeat(headings.length)).append("|\n");
  }

  /** Adds a row. Fractional numbers are rounded. */
  public Table row(Object... cells) {
    for (Object cell : cells) {
      text.append("| ")
          .append(cell instanceof Double value ? Spread.number(value) : cell)
          .append(' ');
    }
    text.append("|\n");
    return this;
  }

  @Override
  public String toString() {
    return text.toString();
  }
}
