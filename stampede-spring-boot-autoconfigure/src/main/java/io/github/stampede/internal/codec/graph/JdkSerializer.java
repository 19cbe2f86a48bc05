package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.graph.jdk.JdkStreamClasses;
import io.github.stampede.internal.codec.graph.jdk.JdkStreamReader;
import io.github.stampede.internal.codec.graph.jdk.JdkStreamWriter;
import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.core.Codec;
import java.util.function.Supplier;

/** Values by Java serialization. */
public record JdkSerializer(DeclaredType type, Supplier<ClassAllowList> allowLists, int maxSize)
    implements BodySerializer {
  @Override
  public Codec.Encoded write(Object value) {
    ClassAllowList allowList = allowLists.get();
    byte[] body =
        JdkStreamWriter.write(value, new JdkStreamClasses(type, allowList), maxSize, part -> {});
    JdkStreamReader.read(body, 0, body.length, type, allowList);
    return new Codec.Encoded(body, TypeAdapters.isImmutableLeaf(value));
  }

  @Override
  public Codec.Decoded read(byte[] bytes, int offset, int length) {
    Object value = JdkStreamReader.read(bytes, offset, length, type, allowLists.get());
    return new Codec.Decoded(value, TypeAdapters.isImmutableLeaf(value));
  }
}
