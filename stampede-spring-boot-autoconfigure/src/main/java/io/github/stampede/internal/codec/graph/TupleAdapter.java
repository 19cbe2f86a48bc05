package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.type.DeclaredType;
import java.util.AbstractMap;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A holder with one part for each of its type arguments, such as an optional or a map entry. */
record TupleAdapter(
    Class<?> type,
    Function<Object, @Nullable Object[]> split,
    Function<@Nullable Object[], Object> join)
    implements TypeAdapter {

  @Override
  public List<DeclaredType> parts(DeclaredType self) {
    return IntStream.range(0, Math.max(1, type.getTypeParameters().length))
        .mapToObj(self::argument)
        .toList();
  }

  @Override
  public boolean mutable() {
    return type == AbstractMap.SimpleEntry.class;
  }

  @Override
  public void write(GraphWriter out, Object value, DeclaredPosition[] parts) {
    @Nullable Object[] items = split.apply(value);
    for (int i = 0; i < parts.length; i++) {
      out.write(items[i], parts[i]);
    }
  }

  @Override
  public Object read(GraphReader in, DeclaredPosition[] parts) {
    @Nullable Object[] items = new Object[parts.length];
    for (int i = 0; i < parts.length; i++) {
      items[i] = in.read(parts[i]);
    }
    return join.apply(items);
  }
}
