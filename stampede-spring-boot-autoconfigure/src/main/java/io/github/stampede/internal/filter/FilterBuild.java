package io.github.stampede.internal.filter;

import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.key.KeyText;
import io.github.stampede.internal.store.filter.Bitmap;
import io.github.stampede.internal.store.filter.FilterSize;
import io.github.stampede.internal.store.filter.FilterStorage;
import io.github.stampede.internal.store.filter.KeyHashes;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One build of a filter. The empty filter is stored first and learns from then on, and only then is
 * the source read. So every row is either in the source or added by its put or eviction.
 */
final class FilterBuild {
  private static final Logger log = LoggerFactory.getLogger(FilterBuild.class);
  private static final int CHUNK_BYTES = 32 << 10;
  private static final int KEYS_BETWEEN_CHECKS = 50_000;

  private final StampedeExistingKeys source;
  private final FilterSettings settings;
  private final FilterStorage storage;
  private final CountDownLatch stop;
  private long keys;

  FilterBuild(
      StampedeExistingKeys source,
      FilterSettings settings,
      FilterStorage storage,
      CountDownLatch stop) {
    this.source = source;
    this.settings = settings;
    this.storage = storage;
    this.stop = stop;
  }

  /** Blocks, and answers whether the filter was finished. It is not if it was dropped meanwhile. */
  boolean run(long keeper) throws InterruptedException {
    FilterSize size = settings.size();
    String name = storage.begin(keeper, size).join().orElse(null);
    // Keys added to the previous filter are gone, so wait until the source lists their rows.
    if (name == null || stop.await(settings.sourceLag().toNanos(), TimeUnit.NANOSECONDS)) {
      return false;
    }
    try {
      Bitmap bitmap = read(name, size);
      for (int offset = 0; offset < bitmap.length(); offset += CHUNK_BYTES) {
        send(name, offset, bitmap.chunk(offset, CHUNK_BYTES));
      }
    } catch (Abandoned e) {
      return false;
    }
    report(size);
    return true;
  }

  private Bitmap read(String name, FilterSize size) {
    Bitmap bitmap = new Bitmap(size);
    checkStillWanted(name);
    source.forEachKey(
        key -> {
          bitmap.add(KeyHashes.of(Key.of(source.cacheName(), KeyText.of(key))));
          KeyText.Former former = KeyText.former(key);
          if (former != null) {
            bitmap.add(KeyHashes.of(Key.of(source.cacheName(), former.text())));
          }
          if (++keys % KEYS_BETWEEN_CHECKS == 0 || stop.getCount() == 0) {
            checkStillWanted(name);
          }
        });
    return bitmap;
  }

  private void checkStillWanted(String name) {
    send(name, 0, new byte[0]);
  }

  private void send(String name, int offset, byte[] chunk) {
    if (stop.getCount() == 0 || !storage.fill(name, offset, chunk).join()) {
      throw new Abandoned();
    }
  }

  private void report(FilterSize size) {
    log.info(
        "Built the filter of cache '{}': {} keys in {} KB",
        source.cacheName(),
        keys,
        size.bytes() >> 10);
    if (keys > settings.expectedKeys()) {
      log.warn(
          "Cache '{}' has {} keys, but its filter is sized for {}, so {}% of absent keys pass it. Raise filter.expected-keys.",
          source.cacheName(),
          keys,
          settings.expectedKeys(),
          Math.round(size.falsePositiveRate(keys) * 1e4) / 100.0);
    }
  }

  /** Thrown to stop reading the application's stream of keys. */
  private static final class Abandoned extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Abandoned() {
      super(null, null, false, false);
    }
  }
}
