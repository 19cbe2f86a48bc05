package io.github.stampede.benchmarks.fleet;

import java.io.Serializable;
import java.util.function.LongSupplier;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.Well19937c;

/** The keys that traffic asks for: {@code count} from {@code first} on, by Zipf's law. */
public record Keys(long first, int count) implements Serializable {
  public static Keys only(long key) {
    return new Keys(key, 1);
  }

  LongSupplier sequence(long seed) {
    ZipfDistribution ranks = new ZipfDistribution(new Well19937c(seed), count, 1);
    return () -> first + ranks.sample() - 1;
  }
}
