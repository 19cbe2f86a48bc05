package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.type.DeclaredType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A mutable collection or map: made empty, from one setting if it has one, and then filled. */
final class MutableContainerAdapter extends ContainerAdapter {
  /**
   * What an empty container is made from, such as a comparator. Its type may follow from the key's.
   */
  record Setting(UnaryOperator<DeclaredType> type, Function<Object, @Nullable Object> getter) {
    static Setting of(Class<?> type, Function<Object, @Nullable Object> getter) {
      return new Setting(key -> DeclaredType.erased(type), getter);
    }
  }

  private final @Nullable Setting setting;
  private final Function<@Nullable Object, Object> factory;

  MutableContainerAdapter(
      Class<?> type, @Nullable Setting setting, Function<@Nullable Object, Object> factory) {
    super(type);
    this.setting = setting;
    this.factory = factory;
  }

  @Override
  public List<DeclaredType> parts(DeclaredType self) {
    List<DeclaredType> parts = new ArrayList<>(super.parts(self));
    if (setting != null) {
      parts.add(setting.type().apply(parts.get(0)));
    }
    return parts;
  }

  @Override
  public void write(GraphWriter out, Object value, DeclaredPosition[] parts) {
    if (setting != null) {
      out.write(setting.getter().apply(value), parts[parts.length - 1]);
    }
    super.write(out, value, parts);
  }

  @Override
  public Object read(GraphReader in, DeclaredPosition[] parts) {
    Object container =
        in.publish(factory.apply(setting == null ? null : in.read(parts[parts.length - 1])));
    @Nullable Object[] items = readItems(in, parts);
    if (!keyed() || !in.sawCycle()) {
      return fill(container, items);
    }
    // On a cycle a key may still lack the fields that its hash or order rests on.
    in.afterwards(() -> fill(container, items));
    try {
      return fill(container, items);
    } catch (RuntimeException incompleteKey) {
      return container;
    }
  }
}
