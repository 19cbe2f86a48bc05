package io.github.stampede.testbed;

import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.TimeUnit;

/** A link's speed, which its connections share. */
final class Bandwidth {
  private static final long SECOND = TimeUnit.SECONDS.toNanos(1);

  /** What the link carries in this time is written at once, and made up for after a late wake. */
  private static final long STEP = TimeUnit.MILLISECONDS.toNanos(5);

  private volatile long bytesPerSecond;
  private long freeAt = System.nanoTime();

  void limit(long bytesPerSecond) {
    if (bytesPerSecond < 0) {
      throw new IllegalArgumentException("A link's speed cannot be negative: " + bytesPerSecond);
    }
    this.bytesPerSecond = bytesPerSecond;
  }

  void write(OutputStream out, byte[] bytes, int length) throws IOException, InterruptedException {
    for (int from = 0; from < length; ) {
      long rate = bytesPerSecond;
      int piece = length - from;
      if (rate > 0) {
        piece = (int) Math.min(piece, Math.max(1, rate / (SECOND / STEP)));
        TimeUnit.NANOSECONDS.sleep(book(piece * SECOND / rate));
      }
      out.write(bytes, from, piece);
      from += piece;
    }
  }

  /** Takes the link for that long, and returns the time until that has passed. */
  private synchronized long book(long nanos) {
    long now = System.nanoTime();
    freeAt = (now - freeAt > STEP ? now - STEP : freeAt) + nanos;
    return freeAt - now;
  }
}
