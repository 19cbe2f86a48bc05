package io.github.stampede.internal.redis;

import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Makes any text safe in one part of a key, reversibly: {@code %XX}, or {@code %uXXXX}. */
enum Escaping {
  /** Goes into patterns, and must not open a hash tag. */
  PREFIX("%{}*?[]\\"),
  /** Also ends at the separator. */
  NAME("%{}*?[]\\:"),
  /** Comes last in its hash tag, and is never part of a pattern. */
  TEXT("%{}");

  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  private final boolean[] reserved = new boolean[128];

  Escaping(String characters) {
    Arrays.fill(reserved, 0, ' ', true);
    characters.chars().forEach(character -> reserved[character] = true);
  }

  String escape(String text) {
    StringBuilder out = null;
    int copied = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c < reserved.length ? reserved[c] : isUnpaired(text, i)) {
        if (out == null) {
          out = new StringBuilder(text.length() + 16);
        }
        out.append(text, copied, i).append('%');
        if (c < reserved.length) {
          out.append(HEX.toHighHexDigit(c)).append(HEX.toLowHexDigit(c));
        } else {
          out.append('u').append(HEX.toHexDigits(c));
        }
        copied = i + 1;
      }
    }
    return out == null ? text : out.append(text, copied, text.length()).toString();
  }

  /** The text that {@link #escape} turns into exactly this, if there is one. */
  @Nullable String unescape(String escaped) {
    StringBuilder out = new StringBuilder(escaped.length());
    int i = 0;
    while (i < escaped.length()) {
      char c = escaped.charAt(i++);
      if (c == '%') {
        int from = escaped.startsWith("u", i) ? i + 1 : i;
        i = from + (from == i ? 2 : 4);
        if (i > escaped.length()
            || !escaped.substring(from, i).chars().allMatch(HexFormat::isHexDigit)) {
          return null;
        }
        c = (char) HexFormat.fromHexDigits(escaped, from, i);
      }
      out.append(c);
    }
    String text = out.toString();
    return escape(text).equals(escaped) ? text : null;
  }

  /** UTF-8 would turn every unpaired surrogate into the same question mark. */
  private static boolean isUnpaired(String text, int i) {
    char c = text.charAt(i);
    if (Character.isHighSurrogate(c)) {
      return i + 1 == text.length() || !Character.isLowSurrogate(text.charAt(i + 1));
    }
    return Character.isLowSurrogate(c)
        && (i == 0 || !Character.isHighSurrogate(text.charAt(i - 1)));
  }
}
