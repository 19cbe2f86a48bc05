package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.type.Containers;
import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.Fields;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An unmodifiable or synchronized view, stored with the collection behind it, which decides how
 * keys are found.
 */
record WrapperAdapter<T>(Class<?> wrapped, Function<T, Object> wrap, Class<?> type)
    implements TypeAdapter {
  WrapperAdapter(Class<?> wrapped, T sample, Function<T, Object> wrap) {
    this(wrapped, wrap, wrap.apply(sample).getClass());
  }

  @Override
  public List<DeclaredType> parts(DeclaredType self) {
    return List.of(self.as(wrapped));
  }

  @Override
  public void write(GraphWriter out, Object value, DeclaredPosition[] parts) {
    Object backing = Peek.behind(value);
    boolean usable =
        wrapped.isInstance(backing)
            && (backing instanceof Serializable || !Fields.belongsToJdk(backing.getClass()));
    out.write(usable ? backing : Containers.plainCopy(value), parts[0]);
  }

  @Override
  @SuppressWarnings("unchecked") // The position has checked the class.
  public Object read(GraphReader in, DeclaredPosition[] parts) {
    return wrap.apply((T) Objects.requireNonNull(in.read(parts[0])));
  }

  /** Serialization is the only supported way to see behind a view: the second object it meets. */
  private static final class Peek extends ObjectOutputStream {
    private final List<Object> met = new ArrayList<>();

    private Peek() throws IOException {
      super(OutputStream.nullOutputStream());
      enableReplaceObject(true);
    }

    static Object behind(Object view) {
      try (Peek peek = new Peek()) {
        peek.writeObject(view);
        return peek.met.get(1);
      } catch (IOException e) {
        throw EncodingException.failed(e);
      }
    }

    @Override
    protected @Nullable Object replaceObject(Object object) {
      met.add(object);
      return met.size() == 1 ? object : null;
    }
  }
}
