package io.github.stampede.internal.codec;

import java.io.Serializable;
import java.util.List;

/**
 * A serializable object that defines its own stored form or hides its fields: its Java
 * serialization, in Base64.
 */
enum SerialForm implements Form {
  INSTANCE;

  @Override
  public Class<?> type() {
    return Serializable.class;
  }

  @Override
  public List<DeclaredType> parts(DeclaredType self) {
    return List.of(self);
  }

  @Override
  public boolean mutable() {
    return true;
  }

  @Override
  public void write(GraphWriter out, Object value, Slot[] parts) {
    SerialClasses classes = new SerialClasses(parts[0].type(), out.trust());
    out.json()
        .binary(SerialWriter.write(value, classes, out.json().maxSize(), out::requireNotEnclosing));
  }

  @Override
  public Object read(GraphReader in, Slot[] parts) {
    byte[] bytes = in.json().binary();
    return SerialReader.read(bytes, 0, bytes.length, parts[0].type(), in.trust());
  }
}
