package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.graph.jdk.JdkStreamClasses;
import io.github.stampede.internal.codec.graph.jdk.JdkStreamReader;
import io.github.stampede.internal.codec.graph.jdk.JdkStreamWriter;
import io.github.stampede.internal.codec.type.DeclaredType;
import java.io.Serializable;
import java.util.List;

/**
 * A serializable object that defines its own stored form or hides its fields: its Java
 * serialization, in Base64.
 */
public enum JdkStreamAdapter implements TypeAdapter {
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
  public void write(GraphWriter out, Object value, DeclaredPosition[] parts) {
    JdkStreamClasses classes = new JdkStreamClasses(parts[0].type(), out.allowList());
    out.json()
        .binary(
            JdkStreamWriter.write(value, classes, out.json().maxSize(), out::requireNotEnclosing));
  }

  @Override
  public Object read(GraphReader in, DeclaredPosition[] parts) {
    byte[] bytes = in.json().binary();
    return JdkStreamReader.read(bytes, 0, bytes.length, parts[0].type(), in.allowList());
  }
}
