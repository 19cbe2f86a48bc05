package io.github.stampede.internal.codec;

import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;

/** Writes compact JSON of arrays, strings, numbers, booleans and null, up to a size. */
final class JsonWriter {
  private static final int MAX_BYTES_PER_CHAR = 6;

  private final int maxSize;
  private byte[] bytes = new byte[512];
  private int size;

  JsonWriter(int maxSize) {
    this.maxSize = maxSize;
  }

  void open() {
    separate();
    put('[');
  }

  void close() {
    reserve(1);
    put(']');
  }

  void number(long value) {
    literal(Long.toString(value));
  }

  void numbers(long... values) {
    for (long value : values) {
      number(value);
    }
  }

  /** Writes ASCII text that is already JSON. */
  void literal(String text) {
    separate();
    reserve(text.length());
    putAscii(text);
  }

  void literal(byte[] text) {
    separate();
    reserve(text.length);
    System.arraycopy(text, 0, bytes, size, text.length);
    size += text.length;
  }

  void string(String text) {
    separate();
    put('"');
    for (int i = 0; i < text.length(); i++) {
      reserve(MAX_BYTES_PER_CHAR);
      int c = text.codePointAt(i);
      if (c == '"' || c == '\\') {
        put('\\');
        put(c);
      } else if (c == '\n') {
        putAscii("\\n");
      } else if (c < ' ' || (c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE)) {
        // A surrogate without its partner has no UTF-8 form.
        putAscii("\\u" + HexFormat.of().toHexDigits((char) c));
      } else if (c < 0x80) {
        put(c);
      } else {
        putMultibyte(c);
        i += Character.charCount(c) - 1;
      }
    }
    reserve(1);
    put('"');
  }

  void binary(byte[] value) {
    if (value.length > maxSize - size) {
      throw Refusal.tooLarge(maxSize);
    }
    literal('"' + Base64.getEncoder().encodeToString(value) + '"');
  }

  int size() {
    return size;
  }

  /** Forgets what was written after the text had this size. */
  void truncate(int earlierSize) {
    size = earlierSize;
  }

  int maxSize() {
    return maxSize;
  }

  byte[] toBytes() {
    return Arrays.copyOf(bytes, size);
  }

  private void putMultibyte(int c) {
    int following = c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
    put((0xFF80 >> following) | (c >> (6 * following)));
    for (int shift = 6 * (following - 1); shift >= 0; shift -= 6) {
      put(0x80 | ((c >> shift) & 0x3F));
    }
  }

  private void putAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      put(text.charAt(i));
    }
  }

  /** Writes a comma if one is due, and leaves room for one more byte. */
  private void separate() {
    reserve(2);
    if (size > 0 && bytes[size - 1] != '[') {
      put(',');
    }
  }

  private void put(int value) {
    bytes[size++] = (byte) value;
  }

  private void reserve(int more) {
    if (size > maxSize) {
      throw Refusal.tooLarge(maxSize);
    }
    if (more > bytes.length - size) {
      bytes = Arrays.copyOf(bytes, Math.max(size + more, (int) Math.min(2L * size, maxSize + 16L)));
    }
  }
}
