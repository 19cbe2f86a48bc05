package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.codec.type.Fields;
import io.github.stampede.internal.codec.type.HibernateValues;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.SanitizableData;
import org.springframework.util.ReflectionUtils;

/**
 * Copies one value into maps, lists and scalars, which any JSON mapper can write. It goes by
 * fields, so it calls no getter and fetches no lazy association. What is too long is cut. Given the
 * value itself, a mapper would fail on a cycle and show secrets ({@code ValueTreeTest}).
 */
final class ValueTree {
  static final int MOST_PARTS = 2000;
  static final int LONGEST_TEXT = 2000;
  private static final int DEEPEST = 20;
  private static final String CUT = "(cut)";

  private final KeyPrivacy.View view;
  private final Set<Object> parents = Collections.newSetFromMap(new IdentityHashMap<>());
  private int parts;

  ValueTree(KeyPrivacy.View view) {
    this.view = view;
  }

  /** A {@code SanitizingFunction} sees each scalar under its path, such as {@code path.email}. */
  @Nullable Object of(String path, @Nullable Object given) {
    parts++;
    if (given == null) {
      return null;
    } else if (HibernateValues.isUnfetched(given)) {
      return "(not fetched)";
    } else if (view.hides(path)) {
      return SanitizableData.SANITIZED_VALUE;
    } else if (parents.size() == DEEPEST) {
      return CUT;
    } else if (!parents.add(given)) {
      return "(cycle)";
    }
    try {
      return copy(path, HibernateValues.unwrap(given));
    } finally {
      parents.remove(given);
    }
  }

  private @Nullable Object copy(String path, Object value) {
    if (value instanceof Optional<?> optional) {
      return of(path, optional.orElse(null));
    } else if (value instanceof AtomicReference<?> reference) {
      return of(path, reference.get());
    } else if (value instanceof Map.Entry<?, ?> entry) {
      return members(path, Collections.singletonMap(entry.getKey(), entry.getValue()));
    } else if (value instanceof Map<?, ?> map) {
      return members(path, map);
    } else if (value instanceof Collection<?> items) {
      return items(path, items.iterator());
    } else if (value.getClass().isArray()) {
      return items(
          path,
          IntStream.range(0, Array.getLength(value)).mapToObj(i -> Array.get(value, i)).iterator());
    } else if (value instanceof Enum<?> constant) {
      return scalar(path, constant.name());
    }
    List<Field> fields = Fields.of(value.getClass());
    if (fields == null) {
      return scalar(path, value);
    }
    Map<String, @Nullable Object> byName = new LinkedHashMap<>();
    for (Field field : fields) {
      if (!Modifier.isTransient(field.getModifiers()) && !field.isSynthetic()) {
        byName.put(field.getName(), ReflectionUtils.getField(field, value));
      }
    }
    return members(path, byName);
  }

  private Map<String, @Nullable Object> members(String path, Map<?, ?> members) {
    Map<String, @Nullable Object> copy = new LinkedHashMap<>();
    for (Map.Entry<?, ?> member : members.entrySet()) {
      if (parts >= MOST_PARTS) {
        copy.put(CUT, CUT);
        break;
      }
      String name = shortened(String.valueOf(member.getKey()));
      copy.put(name, of(path + '.' + name, member.getValue()));
    }
    return copy;
  }

  private List<@Nullable Object> items(String path, Iterator<?> items) {
    List<@Nullable Object> copy = new ArrayList<>();
    while (items.hasNext() && parts < MOST_PARTS) {
      copy.add(of(path, items.next()));
    }
    if (items.hasNext()) {
      copy.add(CUT);
    }
    return copy;
  }

  private Object scalar(String path, Object value) {
    String text = value.toString();
    String shown = view.sanitize(path, text);
    boolean isJson = value instanceof Number || value instanceof Boolean;
    return isJson && shown.equals(text) && text.length() <= LONGEST_TEXT ? value : shortened(shown);
  }

  private static String shortened(String text) {
    return text.length() <= LONGEST_TEXT ? text : text.substring(0, LONGEST_TEXT) + CUT;
  }
}
