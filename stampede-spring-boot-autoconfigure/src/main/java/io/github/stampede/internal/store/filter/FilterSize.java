package io.github.stampede.internal.store.filter;

/**
 * The size of a filter. It is stored with the bits, so nodes with other settings still agree.
 *
 * @param hashes how many bits each key sets
 */
public record FilterSize(int bytes, int hashes) {
  /** Redis allocates the bitmap in one step, and the node that builds it holds a copy. */
  static final int MOST_BYTES = 128 << 20;

  /** Below this, two hashes would have too few pairs of values to reach the lowest rate. */
  private static final int FEWEST_BYTES = 4096;

  /**
   * The smallest filter that has this rate once it holds that many keys.
   *
   * @throws IllegalArgumentException if it would be larger than {@link #MOST_BYTES}
   */
  public static FilterSize of(long expectedKeys, double falsePositiveRate) {
    int hashes = (int) Math.max(1, Math.round(-Math.log(falsePositiveRate) / Math.log(2)));
    double bitsPerKey = -hashes / Math.log(1 - Math.pow(falsePositiveRate, 1.0 / hashes));
    double bytes = Math.ceil(expectedKeys * bitsPerKey / Byte.SIZE);
    if (bytes > MOST_BYTES) {
      throw new IllegalArgumentException(
          "%d keys at a false-positive rate of %s need %.0f MB, and a filter may have %d MB."
              .formatted(
                  expectedKeys, falsePositiveRate, Math.ceil(bytes / (1 << 20)), MOST_BYTES >> 20));
    }
    return new FilterSize(Math.max(FEWEST_BYTES, (int) bytes), hashes);
  }

  int bits() {
    return bytes * Byte.SIZE;
  }

  /** The share of absent keys that pass once the filter holds this many. */
  public double falsePositiveRate(long keys) {
    return Math.pow(1 - Math.exp(-(double) hashes * keys / bits()), hashes);
  }
}
