package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.internal.core.Freshness;
import io.github.stampede.internal.core.Lifespan;
import io.github.stampede.internal.core.Policy;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.SplittableRandom;

/**
 * XFetch with neither single flight nor lease, against its theory. The product's own rule judges
 * each read, in simulated time, which allows thousands of expiries at any rate.
 */
final class XFetch implements Part {
  private static final long LOAD_NANOS = 1_000_000_000;
  private static final long TTL_MILLIS = 60_000;
  private static final int EXPIRIES = 1_000;
  private static final List<Integer> RATES = List.of(100, 300, 1_000);
  private static final List<Double> BETAS = List.of(0.5, 0.75, 1.0, 1.5, 2.0);

  /** The mean loads per expiry, and its standard error. */
  record Estimate(double mean, double error) {}

  @Override
  public void run(Lab lab, Page page) throws IOException {
    Table table = new Table("β", "e^(1/β)", "100 reads per load time", "300", "1,000");
    double worst = 0;
    for (double beta : BETAS) {
      List<Object> cells = new ArrayList<>(List.of(beta, Math.exp(1 / beta)));
      for (int rate : RATES) {
        Estimate loads = loadsPerExpiry(beta, rate);
        worst = Math.max(worst, Math.abs(loads.mean() / Math.exp(1 / beta) - 1));
        cells.add(String.format(Locale.ROOT, "%.2f ± %.2f", loads.mean(), loads.error()));
      }
      table.row(cells.toArray());
    }
    page.print(table);
    page.write(
        "xfetch", "Every case is within %d%% of that.".formatted((int) Math.ceil(100 * worst)));
  }

  /** Every read that is told to refresh starts a load, until the first of them has written. */
  static Estimate loadsPerExpiry(double beta, int readsPerLoad) {
    SplittableRandom random = new SplittableRandom(Objects.hash(beta, readsPerLoad));
    Policy policy = Policy.builder().ttl(Duration.ofMillis(TTL_MILLIS)).beta(beta).build();
    Lifespan lifespan = Lifespan.of(0, TTL_MILLIS, LOAD_NANOS);
    double sum = 0;
    double squares = 0;
    for (int expiry = 0; expiry < EXPIRIES; expiry++) {
      double loads = 0;
      long rewrittenAt = Long.MAX_VALUE;
      // Nothing is refreshed in the first half of its TTL.
      for (long now = lifespan.ttl() / 2;
          now < rewrittenAt;
          now += (long) (random.nextExponential() * LOAD_NANOS / readsPerLoad)) {
        if (lifespan.at(now, policy, 1 - random.nextDouble()) != Freshness.FRESH) {
          loads++;
          rewrittenAt = Math.min(rewrittenAt, now + LOAD_NANOS);
        }
      }
      sum += loads;
      squares += loads * loads;
    }
    double mean = sum / EXPIRIES;
    return new Estimate(mean, Math.sqrt((squares / EXPIRIES - mean * mean) / EXPIRIES));
  }
}
