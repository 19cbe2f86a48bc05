package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.graph.json.TokenWriter;
import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.core.Codec;
import java.util.function.Supplier;

/**
 * Values as JSON. Strings, booleans, longs and null stand for themselves. Anything else is an array
 * of a tag and its adapter's contents; the tag is a built-in adapter's number, a class's label on
 * first use, a negative number for an earlier label, or zero for a reference to an earlier object.
 */
public record GraphSerializer(
    DeclaredPosition root,
    Supplier<ClassAllowList> allowLists,
    TransientPolicy transients,
    int maxSize)
    implements BodySerializer {
  static final int REFERENCE = 0;

  @Override
  public Codec.Encoded write(Object value) {
    return new GraphWriter(new TokenWriter(maxSize), allowLists.get(), transients)
        .writeRoot(value, root);
  }

  @Override
  public Codec.Decoded read(byte[] bytes, int offset, int length) {
    return new GraphReader(bytes, offset, length, allowLists.get(), null).readRoot(root);
  }
}
