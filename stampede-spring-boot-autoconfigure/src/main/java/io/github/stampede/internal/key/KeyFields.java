package io.github.stampede.internal.key;

import io.github.stampede.internal.codec.type.Fields;
import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The fields that identify one key object. Tries other values in copies of the key, to learn which
 * spellings it treats as equal and which fields its {@code toString} hides. Otherwise an eviction
 * could miss, or a secret could reach Redis ({@code KeyClassesTest}).
 */
record KeyFields(
    Object key,
    KeyClass type,
    Map<Field, Object> values,
    BiFunction<Field, @Nullable Object, Object> copyWith) {
  private static final Pattern SEPARATORS = Pattern.compile("[\\s\\[\\](){}<>=,;:'\"]+");

  /** The key's own text, or null if it has none to compare with. */
  @Nullable String printed() {
    return type.tryToString(key);
  }

  /** The one spelling of a field's value that all equal keys share. */
  Object canonical(Field field, Object value, @Nullable String printed) {
    if (type.hasGeneratedEquals()) {
      return value;
    }
    if (value instanceof BigDecimal number) {
      return firstEqual(field, value, Stream.of(number.stripTrailingZeros()));
    }
    if (!(value instanceof String text)) {
      return value;
    }
    if (printed != null && !printed.contains(text)) {
      text =
          firstEqual(
              field, text, Stream.concat(Stream.of(printed), SEPARATORS.splitAsStream(printed)));
    }
    return firstEqual(field, text, Stream.of(lower(text).strip(), lower(text), text.strip()));
  }

  /**
   * Whether toString leaves out or masks a field.
   *
   * @param strings the texts inside the field's value that the cache key would show
   */
  boolean hides(Field field, Object value, String printed, List<String> strings) {
    if (value instanceof Enum<?> || value instanceof Boolean) {
      return false;
    }
    if (value instanceof char[] letters) {
      return !printed.contains(new String(letters)) && !printed.contains(Arrays.toString(letters));
    }
    String plain = String.valueOf(values.get(field));
    if (printed.contains(field.getName() + "=" + plain)) {
      return false;
    }
    Object other = tryCopy(field, altered(field, value));
    if (other != null && printed.equals(type.tryToString(other))) {
      return true;
    }
    String caseless = lower(printed);
    return !printed.contains(plain)
        && !strings.stream().allMatch(text -> caseless.contains(lower(text)));
  }

  private <T> T firstEqual(Field field, T value, Stream<T> candidates) {
    return candidates
        .filter(candidate -> candidate.equals(value) || isEqualWith(field, candidate))
        .findFirst()
        .orElse(value);
  }

  private boolean isEqualWith(Field field, Object value) {
    Object copy = tryCopy(field, value);
    return copy != null && type.same(key, copy);
  }

  /** Null if a record's constructor rejects the value. */
  private @Nullable Object tryCopy(Field field, @Nullable Object value) {
    try {
      return copyWith.apply(field, value);
    } catch (RuntimeException rejected) {
      return null;
    }
  }

  /** A different value, if possible one that a mask such as {@code ****} prints in the same way. */
  private static @Nullable Object altered(Field field, Object value) {
    if (value instanceof String text && !text.isEmpty()) {
      return (char) (text.charAt(0) ^ 1) + text.substring(1);
    }
    if (value instanceof byte[] bytes && bytes.length > 0) {
      byte[] other = bytes.clone();
      other[0] ^= 1;
      return other;
    }
    if (value instanceof Integer number) {
      return number ^ 1;
    }
    if (value instanceof Long number) {
      return number ^ 1;
    }
    if (value instanceof UUID id) {
      return new UUID(~id.getMostSignificantBits(), id.getLeastSignificantBits());
    }
    return Fields.blank(field);
  }

  private static String lower(String text) {
    return text.toLowerCase(Locale.ROOT);
  }
}
