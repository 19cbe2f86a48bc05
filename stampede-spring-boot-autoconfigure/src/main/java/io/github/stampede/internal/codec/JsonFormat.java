package io.github.stampede.internal.codec;

import io.github.stampede.internal.core.Codec;
import java.util.function.Supplier;

/**
 * Values as JSON. Strings, booleans, longs and null stand for themselves. Anything else is an array
 * of a tag and its form's contents; the tag is a built-in form's number, a class's label on first
 * use, a negative number for an earlier label, or zero for a reference to an earlier object.
 */
final class JsonFormat implements Format {
  static final int MAX_DEPTH = 256;
  static final int REFERENCE = 0;

  private final Slot root;
  private final Supplier<Trust> trusts;
  private final TransientPolicy transients;
  private final int maxSize;

  JsonFormat(Slot root, Supplier<Trust> trusts, TransientPolicy transients, int maxSize) {
    this.root = root;
    this.trusts = trusts;
    this.transients = transients;
    this.maxSize = maxSize;
  }

  @Override
  public Codec.Encoded write(Object value) {
    Trust trust = trusts.get();
    GraphWriter out = new GraphWriter(new TokenWriter(maxSize), trust, transients.drops());
    out.write(value, root);
    byte[] body = out.json().finishAsBytes();
    new GraphReader(body, 0, body.length, trust, new Trial(out.objects())).readRoot(root);
    out.transientTexts().forEach(transients::stored);
    return new Codec.Encoded(body, out.immutable());
  }

  @Override
  public Codec.Decoded read(byte[] bytes, int offset, int length) {
    return new GraphReader(bytes, offset, length, trusts.get(), null).readRoot(root);
  }
}
