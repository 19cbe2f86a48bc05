package io.github.stampede.internal.local;

import io.github.stampede.internal.codec.type.Classes;
import io.github.stampede.internal.codec.type.Fields;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Currency;
import java.util.Date;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.RandomAccess;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the heap that a value takes by visiting its objects. The JDK's fields are closed to
 * reflection, so its classes are measured through their methods, erring high. By its encoded size
 * alone, a value weighs too little in {@code HeapSizeTest}.
 */
final class HeapSize {
  private static final HeapLayout LAYOUT = HeapLayout.CURRENT;
  private static final ClassValue<ClassSize> CLASSES = Classes.perClass(ClassSize::of);

  /** A guess at the small object behind a closed field, such as the date of a LocalDateTime. */
  private static final int CLOSED_FIELD = 32;

  /** A linked or tree node, and its part of a hash table that has just doubled. */
  private static final long NODE = LAYOUT.object(7L * LAYOUT.reference()) + 3L * LAYOUT.reference();

  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private final Deque<Object> pending = new ArrayDeque<>();
  private final long limit;
  private long bytes;
  private boolean hasHiddenParts;

  private HeapSize(long limit) {
    this.limit = limit;
  }

  /**
   * Weighs a value.
   *
   * @param bodySize its encoded size before compression, which stands in for parts that are hidden
   * @param limit counting stops once the result is above this
   */
  static long of(Object value, int bodySize, long limit) {
    HeapSize size = new HeapSize(limit);
    size.add(value);
    while (!size.pending.isEmpty() && size.bytes <= limit) {
      try {
        size.visit(size.pending.pop());
      } catch (IllegalAccessException | RuntimeException unreadable) {
        size.hasHiddenParts = true; // Such as a view of a lazy collection that is detached.
      }
    }
    return size.bytes + (size.hasHiddenParts ? LAYOUT.array(bodySize) : 0);
  }

  static long of(String text) {
    int width = 1;
    for (int i = 0; i < text.length() && width == 1; i++) {
      width = text.charAt(i) > 0xFF ? 2 : 1;
    }
    return CLASSES.get(String.class).shallow() + LAYOUT.array((long) width * text.length());
  }

  private void add(@Nullable Object part) {
    if (part == null || part instanceof Enum<?> || part instanceof Class<?> || bytes > limit) {
      return;
    }
    if (part instanceof String text) {
      // Remembering every short string would cost more than counting a shared one twice.
      bytes += text.length() < 256 || seen.add(text) ? of(text) : 0;
      return;
    }
    ClassSize type = CLASSES.get(part.getClass());
    if (type.isLeaf()) {
      bytes += type.shallow();
    } else if (seen.add(part)) {
      bytes += type.shallow();
      pending.push(part);
    }
  }

  private void visit(Object part) throws IllegalAccessException {
    Class<?> element = part.getClass().getComponentType();
    if (element != null) {
      bytes += LAYOUT.array((long) LAYOUT.slot(element) * Array.getLength(part));
      if (part instanceof Object[] items) {
        for (Object item : items) {
          add(item);
        }
      }
      return;
    }
    ClassSize type = CLASSES.get(part.getClass());
    for (Field field : type.open()) {
      add(field.get(part));
    }
    if (type.closed() > 0) {
      bytes += (long) CLOSED_FIELD * type.closed();
      visitClosed(part);
    }
  }

  private void visitClosed(Object part) {
    if (part instanceof Collection<?> items) {
      bytes +=
          items instanceof RandomAccess
              ? LAYOUT.array(LAYOUT.reference() * 3L / 2 * items.size())
              : NODE * items.size();
      items.forEach(this::add);
    } else if (part instanceof Map<?, ?> map) {
      bytes += NODE * map.size();
      map.forEach(
          (key, value) -> {
            add(key);
            add(value);
          });
    } else if (part instanceof Map.Entry<?, ?> entry) {
      add(entry.getKey());
      add(entry.getValue());
    } else if (part instanceof Optional<?> optional) {
      add(optional.orElse(null));
    } else if (part instanceof BigDecimal decimal) {
      bytes += decimal.precision() / 2;
    } else if (part instanceof BigInteger integer) {
      bytes += integer.bitLength() / Byte.SIZE;
    } else if (part instanceof CharSequence text) {
      bytes += LAYOUT.array(2L * text.length());
    } else if (part instanceof ZonedDateTime time) {
      add(time.toLocalDateTime());
      add(time.getZone().getId());
    } else if (part instanceof OffsetDateTime time) {
      add(time.toLocalDateTime());
    } else if (part instanceof URI uri) {
      bytes += 2 * of(uri.toString()); // Its text, and the same again in parts.
    } else if (!(part instanceof Date
        || part instanceof Locale
        || part instanceof Currency
        || part.getClass().getPackageName().equals("java.time"))) {
      hasHiddenParts = true;
    }
  }

  /**
   * What all instances of a class have in common.
   *
   * @param shallow the bytes of the instance itself; zero for an array
   * @param open the reference fields that can be read
   * @param closed how many cannot
   */
  private record ClassSize(long shallow, List<Field> open, int closed) {
    static ClassSize of(Class<?> type) {
      long fieldBytes = 0;
      List<Field> open = new ArrayList<>();
      int closed = 0;
      for (Class<?> level = type; level != null; level = level.getSuperclass()) {
        for (Field field : level.getDeclaredFields()) {
          if (Modifier.isStatic(field.getModifiers())) {
            continue;
          }
          fieldBytes += LAYOUT.slot(field.getType());
          // AbstractMap's fields only cache views. A subclass's own fields hold its contents.
          if (field.getType().isPrimitive() || level == AbstractMap.class) {
            continue;
          }
          if (!Fields.belongsToJdk(level) && field.trySetAccessible()) {
            open.add(field);
          } else {
            closed++;
          }
        }
      }
      return new ClassSize(type.isArray() ? 0 : LAYOUT.object(fieldBytes), open, closed);
    }

    boolean isLeaf() {
      return shallow > 0 && open.isEmpty() && closed == 0;
    }
  }
}
