package io.github.stampede.internal.tenant;

import io.github.stampede.internal.core.Key;
import java.util.HexFormat;

/** Makes users' text short and plain enough for a scoped name. Different texts stay different. */
final class ScopeText {
  private static final int LONGEST_PART = 40;
  private static final int DIGEST_LENGTH = 32;

  private ScopeText() {}

  /** A tenant or a key prefix. The result is never empty. */
  static String of(String text) {
    StringBuilder plain = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c < 128 && (Character.isLetterOrDigit(c) || "-_.:@".indexOf(c) >= 0)) {
        plain.append(c);
      } else {
        plain.append('%').append(HexFormat.of().toHexDigits(c));
      }
    }
    return text.isEmpty() ? "%" : plain.length() > LONGEST_PART ? digest(text) : plain.toString();
  }

  /** The padding is part of names that are stored in Redis, so it must not change. */
  private static String digest(String text) {
    String digest = Key.digest(" ".repeat(Key.MAX_TEXT) + text);
    return '#' + digest.substring(digest.length() - DIGEST_LENGTH);
  }
}
