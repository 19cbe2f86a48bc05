package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.EncodingException;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the adapters of collections and maps share: a count, then the items, with keys and values
 * alternating.
 */
abstract class ContainerAdapter implements TypeAdapter {
  private final Class<?> type;
  private final boolean map;
  private final boolean keyed;

  ContainerAdapter(Class<?> type) {
    this.type = type;
    this.map = Map.class.isAssignableFrom(type);
    this.keyed = map || Set.class.isAssignableFrom(type);
  }

  @Override
  public final Class<?> type() {
    return type;
  }

  @Override
  public List<DeclaredType> parts(DeclaredType self) {
    return map
        ? List.of(self.as(Map.class).argument(0), self.as(Map.class).argument(1))
        : List.of(self.as(Collection.class).argument(0));
  }

  /** Whether items are found by hash or by order, so that they must be complete when added. */
  final boolean keyed() {
    return keyed;
  }

  @Override
  public void write(GraphWriter out, Object value, DeclaredPosition[] parts) {
    // A snapshot, so that the count is right even if a concurrent collection changes meanwhile.
    Object[] items = (map ? ((Map<?, ?>) value).entrySet() : (Collection<?>) value).toArray();
    out.json().number(items.length);
    for (int i = 0; i < items.length; i++) {
      try {
        if (map) {
          Map.Entry<?, ?> entry = (Map.Entry<?, ?>) items[i];
          out.write(entry.getKey(), parts[0]);
          out.write(entry.getValue(), parts[1]);
        } else {
          out.write(items[i], parts[0]);
        }
      } catch (EncodingException failure) {
        throw failure.within("[" + i + "]");
      }
    }
  }

  final @Nullable Object[] readItems(GraphReader in, DeclaredPosition[] parts) {
    @Nullable Object[] items = new Object[map ? 2 * in.count() : in.count()];
    for (int i = 0; i < items.length; i++) {
      items[i] = keyed ? in.readKey(parts[0]) : in.read(parts[0]);
      if (map) {
        items[++i] = in.read(parts[1]);
      }
    }
    return items;
  }

  /** Replaces the contents of a mutable collection or map. */
  @SuppressWarnings("unchecked")
  static <T> T fill(T container, @Nullable Object[] items) {
    if (container instanceof Map<?, ?>) {
      Map<@Nullable Object, @Nullable Object> target =
          (Map<@Nullable Object, @Nullable Object>) container;
      target.clear();
      for (int i = 0; i < items.length; i += 2) {
        target.put(items[i], items[i + 1]);
      }
    } else {
      Collection<@Nullable Object> target = (Collection<@Nullable Object>) container;
      target.clear();
      target.addAll(Arrays.asList(items));
    }
    return container;
  }
}
