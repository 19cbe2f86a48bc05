package io.github.stampede.benchmarks.report;

import java.awt.Color;
import java.awt.Font;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;
import org.knowm.xchart.BitmapEncoder;
import org.knowm.xchart.CategoryChart;
import org.knowm.xchart.XYChart;
import org.knowm.xchart.XYSeries;
import org.knowm.xchart.internal.chartpart.Chart;
import org.knowm.xchart.style.AxesChartStyler;
import org.knowm.xchart.style.Styler;
import org.knowm.xchart.style.markers.SeriesMarkers;

/** A chart in the page's style. */
public final class Plot {
  private static final int WIDTH = 960;
  private static final int HEIGHT = 440;

  /** Okabe and Ito's, which colour-blind readers can tell apart. */
  private static final Color[] COLOURS =
      Stream.of(
              0x0072B2, 0xE69F00, 0x009E73, 0xD55E00, 0xCC79A7, 0x56B4E9, 0xF0E442, 0x999999,
              0x000000)
          .map(Color::new)
          .toArray(Color[]::new);

  private final Chart<? extends AxesChartStyler, ?> chart;

  /** The points of one line. */
  public record Line(List<Double> x, List<Double> y) {}

  private Plot(Chart<? extends AxesChartStyler, ?> chart, String title, String yTitle) {
    this.chart = chart;
    chart.setTitle(title);
    chart.setYAxisTitle(yTitle);
    Font font = new Font(Font.SANS_SERIF, Font.PLAIN, 13);
    AxesChartStyler style = chart.getStyler();
    style.setChartBackgroundColor(Color.WHITE).setSeriesColors(COLOURS).setLegendFont(font);
    style.setLegendBorderColor(Color.WHITE).setLegendPosition(Styler.LegendPosition.OutsideE);
    style
        .setAxisTickLabelsFont(font)
        .setAxisTitleFont(font)
        .setPlotGridLinesColor(new Color(0xE0E0E0));
    style.setLocale(Locale.ROOT).setYAxisDecimalPattern("#,##0.##");
  }

  /** Groups of bars, with one bar of each series in each group. */
  public static Plot bars(
      String title, String yTitle, List<String> groups, Map<String, List<Double>> series) {
    CategoryChart chart = new CategoryChart(WIDTH, HEIGHT);
    Plot plot = new Plot(chart, title, yTitle);
    chart.getStyler().setPlotGridVerticalLinesVisible(false).setYAxisMin(0.0);
    series.forEach((name, values) -> chart.addSeries(plain(name), groups, values));
    return plot;
  }

  public static Plot lines(String title, String xTitle, String yTitle, Map<String, Line> series) {
    XYChart chart = new XYChart(WIDTH, HEIGHT);
    Plot plot = new Plot(chart, title, yTitle);
    chart.setXAxisTitle(xTitle);
    series.forEach(
        (name, line) -> {
          XYSeries added = chart.addSeries(plain(name), line.x(), line.y());
          added.setMarker(SeriesMarkers.NONE);
          added.setLineStyle(new java.awt.BasicStroke(2));
        });
    return plot;
  }

  /** Latency by percentile, with the tail stretched so that each further nine is one step. */
  public static Plot percentiles(String title, Map<String, Histogram> latencies) {
    List<Double> nines = IntStream.rangeClosed(0, 120).mapToObj(step -> step / 40.0).toList();
    Map<String, Line> series = new LinkedHashMap<>();
    latencies.forEach(
        (name, histogram) ->
            series.put(
                name,
                new Line(
                    nines,
                    nines.stream()
                        .map(x -> histogram.getValueAtPercentile(Math.max(1, percentile(x))) / 1e6)
                        .toList())));
    Plot plot = lines(title, "Percentile", "Latency (ms)", series).logarithmic();
    plot.chart.getStyler().setxAxisTickLabelsFormattingFunction(x -> Spread.number(percentile(x)));
    plot.chart.getStyler().setXAxisTickMarkSpacingHint(220);
    return plot;
  }

  public Plot logarithmic() {
    chart.getStyler().setYAxisLogarithmic(true);
    return this;
  }

  String title() {
    return chart.getTitle();
  }

  void save(Path file) throws IOException {
    BitmapEncoder.saveBitmap(chart, file.toString(), BitmapEncoder.BitmapFormat.PNG);
  }

  private static double percentile(double nines) {
    return 100 - 100 * Math.pow(10, -nines);
  }

  private static String plain(String markdown) {
    return markdown.replace("`", "");
  }
}
