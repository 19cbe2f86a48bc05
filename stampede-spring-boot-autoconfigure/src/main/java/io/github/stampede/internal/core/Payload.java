package io.github.stampede.internal.core;

import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An encoded value that is known to decode, and that gives each caller an instance of its own. */
public final class Payload {
  /** The null value. */
  public static final Payload NULL = new Payload(() -> null, null, 0);

  private final Supplier<@Nullable Object> instances;
  private final AtomicReference<@Nullable Object> spare;
  private final int size;

  private Payload(Supplier<@Nullable Object> instances, @Nullable Object spare, int size) {
    this.instances = instances;
    this.spare = new AtomicReference<>(spare);
    this.size = size;
  }

  /**
   * Decodes once, to check the bytes. The first caller gets that instance.
   *
   * @throws UnreadableException if the bytes are not for this codec
   */
  public static Payload decode(Codec codec, byte[] bytes, int offset, int length) {
    Codec.Decoded first = codec.decode(bytes, offset, length);
    return first.immutable()
        ? constant(first.value(), length)
        : new Payload(
            () -> codec.decode(bytes, offset, length).value(), first.value(), bytes.length);
  }

  private static Payload constant(@Nullable Object value, int size) {
    return new Payload(() -> value, null, size);
  }

  /** An instance that no other caller can change. */
  public @Nullable Object value() {
    Object unused = spare.get();
    return unused != null && spare.compareAndSet(unused, null) ? unused : instances.get();
  }

  /** A payload that gives everyone the same instance, for users who promise not to change it. */
  public Payload sharingOneInstance() {
    return constant(value(), size);
  }

  /** The encoded size in bytes. */
  public int size() {
    return size;
  }
}
