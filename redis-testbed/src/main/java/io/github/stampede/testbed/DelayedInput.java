package io.github.stampede.testbed;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** Gives out each byte a fixed time after it arrived, however many are under way. */
final class DelayedInput extends InputStream {
  /** No bytes mark the end. */
  private record Piece(byte[] bytes, long dueAt) {}

  private final BlockingQueue<Piece> arrived = new LinkedBlockingQueue<>();
  private ByteArrayInputStream due = new ByteArrayInputStream(new byte[0]);

  DelayedInput(InputStream source, Duration delay) {
    Thread reader = new Thread(() -> copy(source, delay.toNanos()), "tcp-proxy-delay");
    reader.setDaemon(true);
    reader.start();
  }

  private void copy(InputStream source, long delay) {
    byte[] buffer = new byte[64 * 1024];
    try {
      for (int length = source.read(buffer); length > 0; length = source.read(buffer)) {
        arrived.add(new Piece(Arrays.copyOf(buffer, length), System.nanoTime() + delay));
      }
    } catch (IOException broken) {
      // It ends like any other stream.
    }
    arrived.add(new Piece(new byte[0], System.nanoTime() + delay));
  }

  @Override
  public int read() throws IOException {
    return awaitBytes().read();
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    return awaitBytes().read(into, offset, length);
  }

  private InputStream awaitBytes() throws IOException {
    if (due.available() == 0) {
      try {
        Piece next = arrived.take();
        TimeUnit.NANOSECONDS.sleep(next.dueAt() - System.nanoTime());
        due = new ByteArrayInputStream(next.bytes());
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException();
      }
    }
    return due;
  }
}
