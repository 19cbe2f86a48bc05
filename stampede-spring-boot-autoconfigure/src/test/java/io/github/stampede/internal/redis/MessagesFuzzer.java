package io.github.stampede.internal.redis;

import java.util.Arrays;

/** A Jazzer target: any bytes are a notice that encodes back to them, or are ignored. */
public final class MessagesFuzzer {
  private MessagesFuzzer() {}

  public static void fuzzerTestOneInput(byte[] message) {
    Messages.parse(message)
        .filter(notice -> !Arrays.equals(Messages.encode(notice), message))
        .ifPresent(
            notice -> {
              throw new AssertionError(notice + " has two forms");
            });
  }
}
