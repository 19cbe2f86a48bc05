package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.EncodingException;
import java.lang.reflect.Array;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An array: its length and elements, or Base64 for bytes. */
final class ArrayAdapter implements TypeAdapter {
  private final Class<?> type;
  private final @Nullable LeafAdapter leaf;

  ArrayAdapter(Class<?> type) {
    this.type = type;
    this.leaf = TypeAdapters.exactLeaf(type.getComponentType());
  }

  @Override
  public Class<?> type() {
    return type;
  }

  @Override
  public List<DeclaredType> parts(DeclaredType self) {
    return List.of(self.argument(0));
  }

  @Override
  public void write(GraphWriter out, Object value, DeclaredPosition[] parts) {
    if (value instanceof byte[] bytes) {
      out.json().binary(bytes);
      return;
    }
    int length = Array.getLength(value);
    out.json().number(length);
    for (int i = 0; i < length; i++) {
      try {
        out.write(Array.get(value, i), leaf, parts[0]);
      } catch (EncodingException failure) {
        throw failure.within("[" + i + "]");
      }
    }
  }

  @Override
  public Object read(GraphReader in, DeclaredPosition[] parts) {
    if (type == byte[].class) {
      return in.json().binary();
    }
    int length = in.count();
    Object array = in.publish(Array.newInstance(type.getComponentType(), length));
    for (int i = 0; i < length; i++) {
      // Array.set is a native call, so the common kinds go without it.
      if (array instanceof Object[] objects) {
        objects[i] = in.read(leaf, parts[0]);
      } else if (array instanceof int[] ints) {
        ints[i] = in.json().integer();
      } else if (array instanceof long[] longs) {
        longs[i] = in.json().number();
      } else if (array instanceof double[] doubles) {
        doubles[i] = (Double) ScalarAdapter.DOUBLE.read(in.json());
      } else if (array instanceof float[] floats) {
        floats[i] = (Float) ScalarAdapter.FLOAT.read(in.json());
      } else {
        Array.set(array, i, in.read(leaf, parts[0]));
      }
    }
    return array;
  }
}
