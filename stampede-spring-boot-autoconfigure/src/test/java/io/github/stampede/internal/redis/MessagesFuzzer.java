package io.github.stampede.internal.redis;

import java.util.Arrays;

/** A Jazzer target: any bytes are a notice that encodes back to them, or are ignored. */
public final class MessagesFuzzer {
  private MessagesFuzzer() {}

  public static void fuzzerTestOneInput(byte[] message) {
    NoticeMessages.parse(message)
        .filter(notice -> !Arrays.equals(NoticeMessages.encode(notice), message))
        .ifPresent(
            notice -> {
              throw new AssertionError(notice + " has two forms");
            });
  }
}
