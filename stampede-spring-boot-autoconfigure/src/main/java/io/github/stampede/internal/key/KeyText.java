package io.github.stampede.internal.key;

import static org.springframework.util.ReflectionUtils.getField;

import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.HibernateValues;
import io.github.stampede.internal.core.Key;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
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

  /** Whether fields are written as they are, as the first release did. */
  private final boolean verbatim;

  /** The strings that the text shows so far. */
  private final List<String> strings = new ArrayList<>();

  private int depth;
  private boolean hashed;

  private KeyText(boolean verbatim) {
    this.verbatim = verbatim;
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
    KeyText current = new KeyText(false);
    String text = current.composite(key);
    String former = new KeyText(true).composite(key);
    return former.equals(text) ? null : new Former(former, current.hashed);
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
      String plain = ofPlainArguments(argumentsOf(key));
      return plain != null ? plain : new KeyText(false).composite(key);
    }
    String text = key instanceof String string ? string : ScalarKeys.text(key);
    if (text == null) {
      return new KeyText(false).composite(key);
    }
    return !text.isEmpty() && text.charAt(0) == MARK ? MARK + text : text;
  }

  /**
   * What {@link #composite} gives for the usual arguments, a few numbers and strings, in one pass.
   * Null for any others.
   */
  private static @Nullable String ofPlainArguments(@Nullable Object[] arguments) {
    StringBuilder text = new StringBuilder(32).append("~args(");
    for (int i = 0; i < arguments.length; i++) {
      if (i > 0) {
        text.append(',');
      }
      Object argument = arguments[i];
      if (argument instanceof Long || argument instanceof Integer) {
        text.append(((Number) argument).longValue());
      } else if (argument instanceof String string) {
        text.append(escape(string));
      } else {
        return null;
      }
      if (text.length() > Key.MAX_TEXT) {
        return null;
      }
    }
    return text.append(')').toString();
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
    if (text != null && value instanceof CharSequence) {
      strings.add(text);
    }
    return text == null ? composite(value) : escape(text);
  }

  private String composite(Object value) {
    if (++depth > MAX_DEPTH) {
      throw unstable(
          value.getClass(), "it contains itself, or is nested more than " + MAX_DEPTH + " deep");
    }
    try {
      return describe(HibernateValues.unwrap(value));
    } catch (EncodingException lazy) {
      throw unstable(value.getClass(), "it is lazy and was never loaded");
    } finally {
      depth--;
    }
  }

  private String describe(Object value) {
    if (value.getClass() == SimpleKey.class) {
      return join("args", parts(value, Arrays.asList(argumentsOf(value)), this::part));
    }
    if (value instanceof byte[] bytes) {
      return join("bytes", List.of(HexFormat.of().formatHex(bytes)));
    }
    if (value.getClass().isArray()) {
      return join(
          "array", parts(value, Arrays.asList(ObjectUtils.toObjectArray(value)), this::part));
    }
    if (value instanceof Optional<?> optional) {
      return join("optional", parts(value, optional.stream().toList(), this::part));
    }
    if (value instanceof Set<?> set) {
      return join("set", sorted(parts(value, set, this::part)));
    }
    if (value instanceof Collection<?> items) {
      return join("list", parts(value, items, this::part));
    }
    if (value instanceof Map<?, ?> map) {
      return join("map", sorted(parts(value, map.entrySet(), this::pair)));
    }
    if (value instanceof Map.Entry<?, ?> entry) {
      return join("entry", List.of(pair(entry)));
    }
    return describeObject(value);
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
      try {
        int firstString = strings.size();
        String text = part(field.getValue());
        List<String> shown = strings.subList(firstString, strings.size());
        texts.add(new FieldText(field.getKey(), text, List.copyOf(shown), false));
        shown.clear();
      } catch (IllegalArgumentException unstablePart) {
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
        hashed = true;
        parts.add(
            text.name()
                + "="
                + join("hash", List.of(Key.digest(text.name() + all).substring(0, HASH_DIGITS))));
      } else if (!unstable) {
        parts.add(text.name() + "=" + text.value());
        strings.addAll(text.strings());
      }
    }
    return join(kind, parts);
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
      if (length > MAX_LENGTH) {
        throw unstable(whole.getClass(), "its text is longer than " + MAX_LENGTH + " characters");
      }
      parts.add(part);
    }
    return parts;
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

  /** SimpleKey has no accessor, and its toString is ambiguous. */
  private static Field simpleKeyParams() {
    Field field = Objects.requireNonNull(ReflectionUtils.findField(SimpleKey.class, "params"));
    ReflectionUtils.makeAccessible(field);
    return field;
  }
}
