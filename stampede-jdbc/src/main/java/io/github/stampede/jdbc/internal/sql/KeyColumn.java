package io.github.stampede.jdbc.internal.sql;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.HexFormat;
import java.util.Locale;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A column of a primary key. Any two values that the database takes for the same key have the same
 * text here, unless one of them has none.
 *
 * @param size the greatest length of a string, or the bits of an integer, or else 0
 * @param scale the digits after a number's point
 */
record KeyColumn(String name, Kind kind, int size, int scale, boolean autoIncrement) {
  enum Kind {
    NUMBER,
    UUID,
    BYTES,
    /** Strings are equal only if their characters are, apart from padding. */
    TEXT,
    /** Strings under a collation, which may ignore case and accents. */
    COLLATED_TEXT
  }

  private static final Pattern INTEGER = Pattern.compile("[+-]?[0-9]{1,15}");
  private static final Pattern UUID_DIGITS = Pattern.compile("[0-9a-fA-F]{32}");
  private static final int MAX_LENGTH = 100;

  /** Returns null if it is not certain which key the value stands for. */
  @Nullable String text(Object value, boolean cast) {
    if (cast && kind != Kind.UUID && (kind != Kind.NUMBER || scale != 0)) {
      return null;
    }
    String text =
        switch (kind) {
          case NUMBER -> number(value);
          case UUID -> uuid(value);
          case BYTES -> value instanceof byte[] bytes ? hex(bytes) : null;
          case TEXT -> string(value);
          case COLLATED_TEXT -> collated(string(value));
        };
    return text == null || text.length() <= MAX_LENGTH
        ? text
        : Integer.toHexString(text.hashCode());
  }

  /** Whether an insert keeps the value as it is. MySQL may cut it, or generate a key for 0. */
  boolean keeps(Object value, String text) {
    if (kind == Kind.NUMBER) {
      return !(autoIncrement && text.equals("0"))
          && (size == 0 || new BigInteger(text).bitLength() < size);
    }
    int length = value instanceof byte[] bytes ? bytes.length : value.toString().length();
    return size == 0 || length <= size;
  }

  private @Nullable String number(Object value) {
    if (value instanceof Long
        || value instanceof Integer
        || value instanceof Short
        || value instanceof Byte) {
      return value.toString();
    } else if (value instanceof BigInteger integer) {
      return number(new BigDecimal(integer));
    } else if (value instanceof BigDecimal decimal) {
      BigDecimal stripped = decimal.stripTrailingZeros();
      // A longer fraction is rounded when it is stored.
      return stripped.scale() <= scale && stripped.precision() - stripped.scale() < 40
          ? stripped.toPlainString()
          : null;
    } else if (value instanceof String digits && scale == 0 && INTEGER.matcher(digits).matches()) {
      // MySQL compares it as a double, which is exact for this many digits.
      return Long.toString(Long.parseLong(digits));
    }
    return null;
  }

  private static @Nullable String uuid(Object value) {
    if (!(value instanceof UUID || value instanceof String)) {
      return null;
    }
    String digits = value.toString().replace("-", "");
    return UUID_DIGITS.matcher(digits).matches() ? digits.toLowerCase(Locale.ROOT) : null;
  }

  private static String hex(byte[] bytes) {
    int end = bytes.length;
    while (end > 0 && bytes[end - 1] == 0) {
      end--;
    }
    return HexFormat.of().formatHex(bytes, 0, end);
  }

  /** A number is no string: MySQL finds '1', '01' and '1st' for 1. */
  private static @Nullable String string(Object value) {
    return value instanceof String || value instanceof Character
        ? value.toString().stripTrailing()
        : null;
  }

  private static @Nullable String collated(@Nullable String text) {
    return text != null && text.chars().allMatch(c -> c >= ' ' && c <= '~')
        ? text.toLowerCase(Locale.ROOT)
        : null;
  }
}
