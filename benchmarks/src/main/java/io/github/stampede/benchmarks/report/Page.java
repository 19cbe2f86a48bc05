package io.github.stampede.benchmarks.report;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The performance page. Its prose is written by hand, and what lies between {@code <!-- begin name
 * -->} and {@code <!-- end name -->} is replaced. Figures that other sections draw on are kept in a
 * file, so that one part can run alone.
 */
public final class Page {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(SerializationFeature.INDENT_OUTPUT);

  private final Path markdown;
  private final Path results;
  private final Kept kept;

  record Kept(Map<Target, List<Finding>> targets, Map<String, Double> figures) {
    Kept {
      targets = new TreeMap<>(targets);
      figures = new TreeMap<>(figures);
    }
  }

  public Page(Path markdown, Path results) throws IOException {
    this.markdown = markdown;
    this.results = results;
    kept =
        Files.exists(results)
            ? JSON.readValue(results.toFile(), Kept.class)
            : new Kept(Map.of(), Map.of());
  }

  public void judge(Target target, Finding... findings) {
    kept.targets().put(target, List.of(findings));
  }

  public void keep(String figure, double value) {
    kept.figures().put(figure, value);
  }

  /** A figure, whose name starts with that of the part that measures it. */
  public double figure(String name) {
    Double value = kept.figures().get(name);
    if (value == null) {
      throw new IllegalStateException(
          "'" + name + "' has not been measured. Run the part that it is named after first.");
    }
    return value;
  }

  /** Saves a plot beside the page, and gives the Markdown that shows it. */
  public String show(String name, Plot plot) throws IOException {
    String image = "images/performance-" + name + ".png";
    Files.createDirectories(markdown.resolveSibling("images"));
    plot.save(markdown.resolveSibling(image));
    return "![" + plot.title() + "](" + image + ")";
  }

  /** Shows on the console the figures that the page gives only in its table of targets. */
  public void print(Object details) {
    System.out.println(details);
  }

  /** Brings the table of targets up to date. */
  public void saveTargets() throws IOException {
    save(Files.readString(markdown));
  }

  /** Replaces a section with paragraphs, and brings the table of targets up to date. */
  public void write(String section, Object... paragraphs) throws IOException {
    String body =
        Stream.of(paragraphs)
            .map(paragraph -> paragraph.toString().strip())
            .collect(Collectors.joining("\n\n"));
    save(replace(Files.readString(markdown), section, body));
    System.out.println(body + "\n");
  }

  private void save(String text) throws IOException {
    Files.writeString(markdown, replace(text, "targets", targets()));
    Files.writeString(results, JSON.writeValueAsString(kept) + "\n");
  }

  /** The table of targets. */
  public String targets() {
    Table table = new Table("Work", "Target", "Measured");
    kept.targets()
        .forEach(
            (target, findings) -> table.row(target.work(), target.aim(), Finding.joined(findings)));
    return table.toString().strip();
  }

  private String replace(String text, String section, String body) {
    String begin = "<!-- begin " + section + " -->";
    int from = text.indexOf(begin);
    int to = text.indexOf("<!-- end " + section + " -->");
    if (from < 0 || to < from) {
      throw new IllegalStateException(
          markdown
              + " lacks the comments that begin and end the section '"
              + section
              + "'. Put them back.");
    }
    return text.substring(0, from) + begin + "\n\n" + body + "\n\n" + text.substring(to);
  }
}
