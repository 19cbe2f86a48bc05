package io.github.stampede.internal.codec;

import io.github.stampede.internal.core.UnreadableException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;

/**
 * Reads what {@link JsonWriter} writes, in place. Its caller knows what must come next, which makes
 * it much cheaper than a general parser. Every read also takes the comma after its value.
 */
final class JsonReader {
  /** Parsing a number takes time quadratic in its length. */
  static final int MAX_NUMBER_LENGTH = 10_000;

  private static final int EXACT_LONG_DIGITS = 18;

  private final byte[] bytes;
  private final int end;
  private int at;

  JsonReader(byte[] bytes, int offset, int length) {
    this.bytes = bytes;
    this.at = offset;
    this.end = offset + length;
  }

  static UnreadableException malformed() {
    return new UnreadableException("The body is malformed");
  }

  byte peek() {
    if (at >= end) {
      throw malformed();
    }
    return bytes[at];
  }

  void open() {
    take('[');
  }

  void close() {
    take(']');
    endValue();
  }

  void finish() {
    if (at != end) {
      throw malformed();
    }
  }

  boolean skipIfNull() {
    if (peek() != 'n') {
      return false;
    }
    word("null");
    return true;
  }

  boolean skipIfNext(byte[] text) {
    if (text.length > end - at
        || !Arrays.equals(bytes, at, at + text.length, text, 0, text.length)) {
      return false;
    }
    at += text.length;
    endValue();
    return true;
  }

  boolean bool() {
    boolean value = peek() == 't';
    word(value ? "true" : "false");
    return value;
  }

  int integer() {
    return Math.toIntExact(number());
  }

  long number() {
    boolean negative = peek() == '-';
    int first = negative ? at + 1 : at;
    int i = first;
    long value = 0;
    for (; i < end && bytes[i] >= '0' && bytes[i] <= '9'; i++) {
      value = value * 10 + (bytes[i] - '0');
    }
    if (i == first || i - first > EXACT_LONG_DIGITS) {
      return Long.parseLong(numberText());
    }
    at = i;
    endValue();
    return negative ? -value : value;
  }

  BigDecimal decimal() {
    boolean negative = peek() == '-';
    int first = negative ? at + 1 : at;
    int i = first;
    int point = -1;
    long unscaled = 0;
    for (; i < end && bytes[i] != ',' && bytes[i] != ']'; i++) {
      if (bytes[i] == '.' && point < 0) {
        point = i;
      } else if (bytes[i] >= '0' && bytes[i] <= '9' && i - first < EXACT_LONG_DIGITS) {
        unscaled = unscaled * 10 + (bytes[i] - '0');
      } else {
        return new BigDecimal(numberText());
      }
    }
    if (i == first) {
      throw malformed();
    }
    at = i;
    endValue();
    return BigDecimal.valueOf(negative ? -unscaled : unscaled, point < 0 ? 0 : i - point - 1);
  }

  String numberText() {
    int start = at;
    while (at < end && bytes[at] != ',' && bytes[at] != ']') {
      at++;
    }
    if (at - start > MAX_NUMBER_LENGTH) {
      throw malformed();
    }
    String text = new String(bytes, start, at - start, StandardCharsets.ISO_8859_1);
    endValue();
    return text;
  }

  String string() {
    take('"');
    String text = run();
    if (peek() == '\\') {
      StringBuilder joined = new StringBuilder(text);
      while (peek() == '\\') {
        joined.append(escape()).append(run());
      }
      text = joined.toString();
    }
    at++;
    endValue();
    return text;
  }

  byte[] binary() {
    return Base64.getDecoder().decode(string());
  }

  /** Reads up to the next quote or backslash. */
  private String run() {
    int start = at;
    int i = start;
    while (i < end && bytes[i] != '"' && bytes[i] != '\\') {
      i++;
    }
    at = i;
    return new String(bytes, start, i - start, StandardCharsets.UTF_8);
  }

  private char escape() {
    at++;
    byte kind = peek();
    at++;
    return switch (kind) {
      case '"', '\\' -> (char) kind;
      case 'n' -> '\n';
      case 'u' -> {
        int code = 0;
        for (int i = 0; i < 4; i++, at++) {
          code = (code << 4) | HexFormat.fromHexDigit(peek());
        }
        yield (char) code;
      }
      default -> throw malformed();
    };
  }

  private void word(String expected) {
    for (int i = 0; i < expected.length(); i++) {
      take(expected.charAt(i));
    }
    endValue();
  }

  private void take(char expected) {
    if (peek() != expected) {
      throw malformed();
    }
    at++;
  }

  private void endValue() {
    if (at < end && bytes[at] == ',') {
      at++;
    } else if (at < end && bytes[at] != ']') {
      throw malformed();
    }
  }
}
