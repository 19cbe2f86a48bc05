package io.github.stampede.internal.codec;

import io.github.stampede.internal.core.Codec;
import java.util.function.Supplier;

/** Values by Java serialization. */
record JdkFormat(DeclaredType type, Supplier<Trust> trusts, int maxSize) implements Format {
  @Override
  public Codec.Encoded write(Object value) {
    Trust trust = trusts.get();
    byte[] body = SerialWriter.write(value, new SerialClasses(type, trust), maxSize, part -> {});
    SerialReader.read(body, 0, body.length, type, trust);
    return new Codec.Encoded(body, Forms.isImmutableLeaf(value));
  }

  @Override
  public Codec.Decoded read(byte[] bytes, int offset, int length) {
    Object value = SerialReader.read(bytes, offset, length, type, trusts.get());
    return new Codec.Decoded(value, Forms.isImmutableLeaf(value));
  }
}
