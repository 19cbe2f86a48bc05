package io.github.stampede.internal.key;

import static org.springframework.util.ReflectionUtils.getField;

import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.HibernateValues;
import io.github.stampede.internal.core.Key;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;

/**
 * The text of a cache key, equal on every JVM. A scalar is its plain text. A composite is {@code
 * ~kind(part,part)}; a tilde is put before a scalar's leading tilde, and before each of {@code
 * ~(),=} inside a composite, so no two different keys have one text.
 */
public final class KeyText {
  private static final char MARK = '~';
  private static final int MAX_DEPTH = 32;
  private static final int HASH_DIGITS = 32;
  private static final int MAX_LENGTH = 16 << 20;
  private static final Field SIMPLE_KEY_PARAMS = simpleKeyParams();
  private static final KeyText CURRENT = new KeyText(/* verbatim= */ false, 1, null);
  private static final KeyText FIRST_RELEASE = new KeyText(/* verbatim= */ true, 1, null);

  /** Whether fields are written as they are, as the first release did. */
  private final boolean verbatim;

  /** How deep the composite that is being described lies. The key itself is at 1. */
  private final int depth;

  /** Inside an object's field, collects the strings that the field's text shows. */
  private final @Nullable List<String> strings;

  private KeyText(boolean verbatim, int depth, @Nullable List<String> strings) {
    this.verbatim = verbatim;
    this.depth = depth;
    this.strings = strings;
  }

  /**
   * The text that nodes of the first release give a key.
   *
   * @param secret whether it shows a field that the key's toString hides
   */
  public record Former(String text, boolean secret) {}

  /** Returns a key's former text, or null if that is its text still. */
  public static @Nullable Former former(Object key) {
    if (ScalarKeys.text(key) != null) {
      return null;
    }
    String text = CURRENT.composite(key);
    String former = FIRST_RELEASE.composite(key);
    return former.equals(text) ? null : new Former(former, text.contains(MARK + "hash("));
  }

  /**
   * Returns the text of a key.
   *
   * @throws IllegalArgumentException if the key, or a part of it, has no stable form
   */
  public static String of(Object key) {
    if (key instanceof Long || key instanceof Integer) {
      return key.toString();
    }
    if (key.getClass() == SimpleKey.class) {
      return CURRENT.describe(key);
    }
    String text = key instanceof String string ? string : ScalarKeys.text(key);
    if (text == null) {
      return CURRENT.composite(key);
    }
    return !text.isEmpty() && text.charAt(0) == MARK ? MARK + text : text;
  }

  static IllegalArgumentException unstable(Class<?> type, String reason) {
    return new IllegalArgumentException(
        "A "
            + type.getTypeName()
            + " cannot be part of a cache key: "
            + reason
            + ". Choose the key with the annotation's key attribute, such as key = \"#arg.id\", or use a record.");
  }

  private String part(@Nullable Object value) {
    if (value == null) {
      return "~null";
    }
    if (value instanceof Long || value instanceof Integer) {
      return value.toString();
    }
    String text = value instanceof String string ? string : ScalarKeys.text(value);
    if (text == null) {
      return new KeyText(verbatim, depth + 1, strings).composite(value);
    }
    if (strings != null && value instanceof CharSequence) {
      strings.add(text);
    }
    return escape(text);
  }

  private String composite(Object value) {
    if (depth > MAX_DEPTH) {
      throw unstable(
          value.getClass(), "it contains itself, or is nested more than " + MAX_DEPTH + " deep");
    }
    try {
      return describe(HibernateValues.unwrap(value));
    } catch (EncodingException lazy) {
      throw unstable(value.getClass(), "it is lazy and was never loaded");
    }
  }

  private String describe(Object value) {
    if (value.getClass() == SimpleKey.class) {
      return inOrder("args", value, argumentsOf(value));
    }
    if (value instanceof byte[] bytes) {
      return join("bytes", List.of(HexFormat.of().formatHex(bytes)));
    }
    if (value.getClass().isArray()) {
      return inOrder("array", value, ObjectUtils.toObjectArray(value));
    }
    if (value instanceof Optional<?> optional) {
      return inOrder("optional", value, optional.stream().toArray());
    }
    if (value instanceof Set<?> set) {
      return join("set", sorted(parts(value, set, this::part)));
    }
    if (value instanceof Collection<?> items) {
      return inOrder("list", value, items.toArray());
    }
    if (value instanceof Map<?, ?> map) {
      return join("map", sorted(parts(value, map.entrySet(), this::pair)));
    }
    if (value instanceof Map.Entry<?, ?> entry) {
      return join("entry", List.of(pair(entry)));
    }
    return describeObject(value);
  }

  /**
   * Items that keep their order need no texts of their own, so they go straight into one. This is
   * part of every hit of a method with several arguments and the default key.
   */
  private String inOrder(String kind, Object whole, @Nullable Object[] items) {
    StringBuilder text = new StringBuilder(32).append(MARK).append(kind).append('(');
    int start = text.length();
    for (int i = 0; i < items.length; i++) {
      if (i > 0) {
        text.append(',');
      }
      Object item = items[i];
      if (item instanceof Long || item instanceof Integer) {
        text.append(((Number) item).longValue());
      } else {
        text.append(part(item));
      }
      requireLength(whole, text.length() - start + 1);
    }
    return text.append(')').toString();
  }

  private String describeObject(Object value) {
    KeyClass type = KeyClass.of(value.getClass());
    // The colon sets class names apart from the kinds above.
    String kind = ":" + value.getClass().getName();
    if (!type.hasFields()) {
      return join(kind, List.of(escape(type.printed(value))));
    }
    KeyFields fields = type.identifyingFields(value);
    List<FieldText> texts = new ArrayList<>();
    boolean unstable = false;
    for (Map.Entry<Field, Object> field : fields.values().entrySet()) {
      List<String> shown = new ArrayList<>();
      try {
        String text = new KeyText(verbatim, depth, shown).part(field.getValue());
        texts.add(new FieldText(field.getKey(), text, shown, false));
      } catch (IllegalArgumentException unstablePart) {
        // The strings met so far still count when an enclosing field is checked for hidden parts.
        collect(shown);
        if (!type.printsStably(value)) {
          throw unstablePart;
        }
        unstable = true;
      }
    }
    // Only now does toString run, since it might load the lazy data that a field is refused for.
    if (!verbatim) {
      String printed = fields.printed();
      texts.replaceAll(text -> review(fields, text, printed));
    }
    // The other fields salt a hash, so that two users with one password have different hashes.
    String all = join(kind, parts(value, texts, text -> text.name() + "=" + text.value()));
    List<String> parts = new ArrayList<>();
    if (unstable) {
      parts.add(part(value.toString()));
    }
    for (FieldText text : texts) {
      if (text.hidden()) {
        parts.add(
            text.name()
                + "="
                + join("hash", List.of(Key.digest(text.name() + all).substring(0, HASH_DIGITS))));
      } else if (!unstable) {
        parts.add(text.name() + "=" + text.value());
        collect(text.strings());
      }
    }
    return join(kind, parts);
  }

  private void collect(List<String> shown) {
    if (strings != null) {
      strings.addAll(shown);
    }
  }

  private record FieldText(Field field, String value, List<String> strings, boolean hidden) {
    String name() {
      return field.getName();
    }
  }

  /** Gives a field its canonical spelling, and finds whether it is hidden. */
  private static FieldText review(KeyFields fields, FieldText text, @Nullable String printed) {
    Field field = text.field();
    Object value = Objects.requireNonNull(fields.values().get(field));
    Object canonical = fields.canonical(field, value, printed);
    List<String> shown = canonical instanceof String string ? List.of(string) : text.strings();
    return new FieldText(
        field,
        canonical.equals(value) ? text.value() : escape(canonical.toString()),
        shown,
        printed != null && fields.hides(field, canonical, printed, shown));
  }

  private String pair(Map.Entry<?, ?> entry) {
    return part(entry.getKey()) + "=" + part(entry.getValue());
  }

  private static <T> List<String> parts(
      Object whole, Collection<? extends T> items, Function<T, String> text) {
    List<String> parts = new ArrayList<>(items.size());
    long length = 0;
    for (T item : items) {
      String part = text.apply(item);
      length += part.length() + 1;
      requireLength(whole, length);
      parts.add(part);
    }
    return parts;
  }

  private static void requireLength(Object whole, long length) {
    if (length > MAX_LENGTH) {
      throw unstable(whole.getClass(), "its text is longer than " + MAX_LENGTH + " characters");
    }
  }

  private static List<String> sorted(List<String> parts) {
    Collections.sort(parts);
    return parts;
  }

  private static String join(String kind, List<String> parts) {
    return MARK + kind + "(" + String.join(",", parts) + ")";
  }

  private static String escape(String text) {
    if (text.isEmpty()) {
      return "~empty";
    }
    int plain = 0;
    while (plain < text.length() && !isSpecial(text.charAt(plain))) {
      plain++;
    }
    if (plain == text.length()) {
      return text;
    }
    StringBuilder escaped = new StringBuilder(text.length() + 1).append(text, 0, plain);
    for (int i = plain; i < text.length(); i++) {
      if (isSpecial(text.charAt(i))) {
        escaped.append(MARK);
      }
      escaped.append(text.charAt(i));
    }
    return escaped.toString();
  }

  private static boolean isSpecial(char c) {
    return c == MARK || c == '(' || c == ')' || c == ',' || c == '=';
  }

  private static Object[] argumentsOf(Object simpleKey) {
    return (Object[]) Objects.requireNonNull(getField(SIMPLE_KEY_PARAMS, simpleKey));
  }

  /** SimpleKey has no accessor in Spring 6.1 to 7.1, and different keys can print alike. */
  private static Field simpleKeyParams() {
    Field field = Objects.requireNonNull(ReflectionUtils.findField(SimpleKey.class, "params"));
    ReflectionUtils.makeAccessible(field);
    return field;
  }
}
